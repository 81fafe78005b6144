package httpx

import (
	"bytes"
	"encoding/json"
	"io"
	"iter"
	"net/url"
	"strings"
	"unicode/utf8"

	"github.com/gofiber/fiber/v2"
	"github.com/google/uuid"

	"github.com/metacore/metacore/internal/jsonx"
	"github.com/metacore/metacore/modelbase"
)

// Body returns the request's bytes, which are valid until the handler returns.
// Unlike c.Body it inflates nothing, and reads a stream no further than limit.
func Body(c *fiber.Ctx, limit int) ([]byte, error) {
	request := c.Request()
	if encoding := request.Header.ContentEncoding(); len(encoding) > 0 && string(encoding) != "identity" {
		return nil, modelbase.Errorf(modelbase.CodeBadRequest, "Content-Encoding %q is not accepted; send the body as it is", encoding)
	}
	var body []byte
	streaming := request.IsBodyStream()
	if !streaming {
		body = request.Body()
	} else if streamed, err := io.ReadAll(io.LimitReader(request.BodyStream(), int64(limit)+1)); err == nil {
		body = streamed
		request.SetBodyRaw(body) // for the next reader
	} else {
		return nil, modelbase.Errorf(modelbase.CodeBadRequest, "the body broke off")
	}
	if len(body) > limit {
		if streaming {
			c.Context().SetConnectionClose() // the rest must not be read as a request
		}
		return nil, modelbase.Errorf(modelbase.CodeTooLarge, "the body is past the limit of %d bytes", limit)
	}
	return body, nil
}

// Object returns the members of the JSON object in the body.
func Object(c *fiber.Ctx, limits *modelbase.Limits) (map[string]json.RawMessage, error) {
	body, err := Body(c, limits.BodyBytes)
	if err != nil {
		return nil, err
	}
	return ObjectIn(body, limits)
}

// ObjectIn is Object for a body that has been read.
func ObjectIn(body []byte, limits *modelbase.Limits) (map[string]json.RawMessage, error) {
	body = bytes.TrimPrefix(body, []byte("\ufeff"))
	trimmed := bytes.TrimSpace(body)
	switch {
	case len(trimmed) == 0:
		return nil, modelbase.Errorf(modelbase.CodeBadRequest, "the body is empty; send a JSON object")
	case !utf8.Valid(body):
		return nil, modelbase.Errorf(modelbase.CodeBadRequest, "the body is not UTF-8")
	case jsonx.Depth(body) > limits.BodyDepth:
		return nil, modelbase.Errorf(modelbase.CodeTooLarge, "the body is past the nesting limit of %d", limits.BodyDepth)
	}
	if trimmed[0] == '{' && json.Valid(body) {
		return jsonx.Members(bytes.Clone(trimmed)), nil // the server reuses the body's buffer
	}
	if err := jsonx.CheckSyntax(body); err != nil {
		return nil, modelbase.Errorf(modelbase.CodeBadRequest, "malformed JSON at %v", err)
	}
	return nil, modelbase.Errorf(modelbase.CodeBadRequest, "the body must be a JSON object, not %s", jsonx.Describe(trimmed))
}

// Decode returns the body's object as a T, or a modelbase.ErrValidation that names each
// field of the wrong type, and each that T lacks and that is not to be ignored.
func Decode[T any](c *fiber.Ctx, limits *modelbase.Limits, ignored ...string) (value T, err error) {
	members, err := Object(c, limits)
	if err != nil {
		return value, err
	}
	for _, name := range ignored {
		delete(members, name)
	}
	problems := modelbase.FieldErrors{}
	for name, raw := range members {
		if err := jsonx.CheckStorable(raw); err != nil {
			problems[name] = []modelbase.FieldError{{Code: "invalid_type", Reason: err.Error()}}
		}
	}
	doc, err := json.Marshal(members)
	if err != nil {
		return value, err
	}
	report := jsonx.Decode(doc, &value)
	const most = 20
	for _, found := range report.Errors[:min(len(report.Errors), most)] {
		problems[found.Path] = []modelbase.FieldError{{Code: "invalid_type", Reason: found.Message}}
	}
	for _, path := range report.Unknown[:min(len(report.Unknown), most)] {
		problems[path] = []modelbase.FieldError{{Code: "unknown_field", Reason: "is not a field here"}}
	}
	return value, problems.Err()
}

// ID returns a path parameter that is a UUID, or modelbase.ErrBadRequest.
func ID(c *fiber.Ctx, name string) (uuid.UUID, error) {
	id, err := uuid.Parse(c.Params(name))
	if err != nil {
		return id, modelbase.Errorf(modelbase.CodeBadRequest, "the %s must be a UUID", name)
	}
	return id, nil
}

// Params yields the query's parameters in order, as copies.
func Params(c *fiber.Ctx) iter.Seq2[string, string] {
	return func(yield func(string, string) bool) {
		more := true
		c.Context().QueryArgs().VisitAll(func(name, value []byte) {
			more = more && yield(string(name), string(value))
		})
	}
}

// Query returns a copy of one query parameter. Fiber's own strings point into a
// buffer that the next request overwrites.
func Query(c *fiber.Ctx, name string) string { return strings.Clone(c.Query(name)) }

// Param returns an unescaped copy of a path parameter.
func Param(c *fiber.Ctx, name string) string {
	value := strings.Clone(c.Params(name))
	if strings.Contains(value, "%") && !c.App().Config().UnescapePath {
		if unescaped, err := url.PathUnescape(value); err == nil {
			return unescaped
		}
	}
	return value
}
