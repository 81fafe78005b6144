package httpx

import (
	"bytes"
	"io"
	"mime"
	"mime/multipart"

	"github.com/gofiber/fiber/v2"

	"github.com/metacore/metacore/modelbase"
)

// Upload returns the part "file" of a form, and the form's other fields. Any other kind of
// body is the file itself.
func Upload(c *fiber.Ctx, limit int) (file []byte, fields map[string]string, err error) {
	const roomForFields = 64 << 10
	tooLarge := modelbase.Errorf(modelbase.CodeTooLarge, "the file is past the limit of %d bytes", limit)
	if c.Request().Header.ContentLength() > limit+roomForFields {
		c.Context().SetConnectionClose()
		return nil, nil, tooLarge
	}
	if file, err = Body(c, limit+roomForFields); err != nil {
		return nil, nil, err
	}
	if kind, params, _ := mime.ParseMediaType(c.Get(fiber.HeaderContentType)); kind == fiber.MIMEMultipartForm {
		file, fields, err = readForm(file, params["boundary"])
	}
	if len(file) > limit {
		return nil, nil, tooLarge
	}
	return file, fields, err
}

func readForm(body []byte, boundary string) (file []byte, fields map[string]string, err error) {
	const mostParts = 100
	form, files := multipart.NewReader(bytes.NewReader(body), boundary), 0
	fields = map[string]string{}
	for range mostParts {
		var part *multipart.Part
		var content []byte
		if part, err = form.NextPart(); err == nil {
			content, err = io.ReadAll(part)
		}
		if err != nil {
			break
		}
		if part.FormName() == "file" {
			file, files = content, files+1
		} else {
			fields[part.FormName()] = string(content)
		}
	}
	if err != io.EOF || files != 1 { //nolint:errorlint // a form that breaks off gives an error that wraps io.EOF
		return nil, nil, modelbase.Errorf(modelbase.CodeBadRequest, `the form must be whole, and have one part named "file"`)
	}
	return file, fields, nil
}
