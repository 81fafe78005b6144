package httpx

import (
	"bytes"
	"io"
	"mime"
	"mime/multipart"

	"github.com/gofiber/fiber/v2"

	"github.com/metacore/metacore/modelbase"
)

// FormOverhead is the room that a form has beside its file.
const FormOverhead = 64 << 10

// Upload returns the part "file" of a form, and the form's other fields. Any other kind of
// body is the file itself.
func Upload(c *fiber.Ctx, limit int) (file []byte, fields map[string]string, err error) {
	tooLarge := modelbase.Errorf(modelbase.CodeTooLarge, "the file is past the limit of %d bytes", limit)
	if c.Request().Header.ContentLength() > limit+FormOverhead {
		c.Context().SetConnectionClose()
		return nil, nil, tooLarge
	}
	if file, err = Body(c, limit+FormOverhead); err != nil {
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
	// No part is longer than it was in the form, so this never grows.
	contents := bytes.NewBuffer(make([]byte, 0, len(body)+bytes.MinRead))
	for range mostParts {
		var part *multipart.Part
		start := contents.Len()
		if part, err = form.NextPart(); err == nil {
			_, err = contents.ReadFrom(part)
		}
		if err != nil {
			break
		}
		if content := contents.Bytes()[start:]; part.FormName() == "file" {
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
