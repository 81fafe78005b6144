// Package httpx is the HTTP envelope: how requests are read, and how answers
// and failures are written.
package httpx

import (
	"encoding/json"
	"strconv"
	"strings"

	"github.com/gofiber/fiber/v2"

	"github.com/metacore/metacore/modelbase"
)

// Open starts a success in the response's own buffer, up to where the data goes.
// Append the data, and pass the result to Close.
func Open(c *fiber.Ctx) []byte {
	return append(c.Response().SwapBody(nil)[:0], opening...)
}

const opening = `{"success":true,"data":`

// DataIn returns what has been appended to the result of Open.
func DataIn(body []byte) []byte { return body[len(opening):] }

// Close ends and sends what Open started.
func Close(c *fiber.Ctx, status int, body []byte) error {
	c.Response().SwapBody(append(body, '}'))
	c.Status(status).Response().Header.SetContentType(fiber.MIMEApplicationJSONCharsetUTF8)
	return nil
}

// Data answers with a value.
func Data[T any](c *fiber.Ctx, status int, data T) error {
	encoded, err := json.Marshal(data)
	if err != nil {
		return err
	}
	return Close(c, status, append(Open(c), encoded...))
}

// CreatedIf returns 201, or else 200.
func CreatedIf(created bool) int {
	if created {
		return fiber.StatusCreated
	}
	return fiber.StatusOK
}

// Answer answers 200 with what a call returned, or returns its error.
func Answer[T any](c *fiber.Ctx, data T, err error) error {
	if err != nil {
		return err
	}
	return Data(c, fiber.StatusOK, data)
}

// DataWithMeta answers 200 with a list and what is known about it.
func DataWithMeta[T, M any](c *fiber.Ctx, items []T, meta M) error {
	if items == nil {
		items = []T{}
	}
	encodedItems, err := json.Marshal(items)
	if err != nil {
		return err
	}
	encodedMeta, err := json.Marshal(meta)
	if err != nil {
		return err
	}
	return Close(c, fiber.StatusOK, append(append(append(Open(c), encodedItems...), `,"meta":`...), encodedMeta...))
}

// Tagged answers with JSON under its entity tag, unless that is NotModified.
func Tagged(c *fiber.Ctx, data []byte, tag string) error {
	if NotModified(c, tag) {
		return nil
	}
	return Close(c, fiber.StatusOK, append(Open(c), data...))
}

// NotModified sets an answer's entity tag, and answers 304 if the client has it. The
// answer depends on the caller, so no shared cache may keep it.
func NotModified(c *fiber.Ctx, tag string) bool {
	c.Set(fiber.HeaderETag, tag)
	c.Set(fiber.HeaderCacheControl, "private, no-cache")
	c.Vary(fiber.HeaderAuthorization)
	if !Matches(c.Get(fiber.HeaderIfNoneMatch), tag) {
		return false
	}
	c.Status(fiber.StatusNotModified)
	return true
}

// Matches reports whether a header's list has the entity tag. A weak one counts, since proxies
// that compress make them so.
func Matches(list, tag string) bool {
	for candidate := range strings.SplitSeq(list, ",") {
		if candidate = strings.TrimPrefix(strings.TrimSpace(candidate), "W/"); candidate == tag || candidate == "*" {
			return true
		}
	}
	return false
}

// AppendMeta follows a list with its place, leaving out what the query did not ask for.
func AppendMeta(body []byte, meta modelbase.PageMeta, query modelbase.Query) []byte {
	body = append(body, `,"meta":{`...)
	if !query.NoCount {
		body = append(strconv.AppendInt(append(body, `"total":`...), meta.Total, 10), ',')
	}
	body = strconv.AppendInt(append(body, `"page":`...), int64(meta.Page), 10)
	body = strconv.AppendInt(append(body, `,"per_page":`...), int64(meta.PerPage), 10)
	if !query.NoCount {
		body = strconv.AppendInt(append(body, `,"last_page":`...), meta.LastPage, 10)
	}
	if meta.NextCursor != "" {
		body = strconv.AppendQuote(append(body, `,"next_cursor":`...), meta.NextCursor)
	} else if query.Cursor != nil {
		body = append(body, `,"next_cursor":null`...)
	}
	return append(body, '}')
}
