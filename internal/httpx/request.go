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
	if !request.IsBodyStream() {
		body = request.Body()
	} else if streamed, err := io.ReadAll(io.LimitReader(request.BodyStream(), int64(limit)+1)); err == nil {
		body = streamed
	} else {
		return nil, modelbase.Errorf(modelbase.CodeBadRequest, "the body broke off")
	}
	if len(body) > limit {
		if request.IsBodyStream() {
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
	var members map[string]json.RawMessage
	if json.Unmarshal(body, &members) == nil && members != nil {
		return members, nil
	}
	if err := jsonx.CheckSyntax(body); err != nil {
		return nil, modelbase.Errorf(modelbase.CodeBadRequest, "malformed JSON at %v", err)
	}
	return nil, modelbase.Errorf(modelbase.CodeBadRequest, "the body must be a JSON object, not %s", jsonx.Describe(trimmed))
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
