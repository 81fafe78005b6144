package httpx

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"slices"
	"strings"

	"github.com/gofiber/fiber/v2"

	"github.com/metacore/metacore/internal/jsonx"
	"github.com/metacore/metacore/modelbase"
)

// statuses is the one place where a code becomes a status.
var statuses = map[modelbase.Code]int{
	modelbase.CodeBadRequest:      http.StatusBadRequest,
	modelbase.CodeUnauthenticated: http.StatusUnauthorized,
	modelbase.CodeForbidden:       http.StatusForbidden,
	modelbase.CodeNotFound:        http.StatusNotFound,
	modelbase.CodeConflict:        http.StatusConflict,
	modelbase.CodeStale:           http.StatusPreconditionFailed,
	modelbase.CodeTooLarge:        http.StatusRequestEntityTooLarge,
	modelbase.CodeValidation:      http.StatusUnprocessableEntity,
	modelbase.CodeMigration:       http.StatusUnprocessableEntity,
	modelbase.CodeTimeout:         http.StatusTooManyRequests,
	modelbase.CodeBusy:            http.StatusTooManyRequests,
	modelbase.CodeUnavailable:     http.StatusServiceUnavailable,
}

type failure struct {
	Success bool           `json:"success"`
	Message string         `json:"message"`
	Code    modelbase.Code `json:"code"`
	Details string         `json:"details,omitempty"`
	particulars
}

type particulars struct {
	Errors map[string][]fieldError `json:"errors,omitempty"`
	Index  *int                    `json:"index,omitempty"`
	Data   json.RawMessage         `json:"data,omitempty"`
}

// problem is a failure as RFC 9457 has it.
type problem struct {
	Type   string         `json:"type"`
	Title  string         `json:"title"`
	Status int            `json:"status"`
	Detail string         `json:"detail"`
	Code   modelbase.Code `json:"code"`
	particulars
}

type fieldError struct {
	Code    string                     `json:"code"`
	Params  map[string]json.RawMessage `json:"params,omitempty"`
	Message string                     `json:"message,omitempty"`
}

// translated are the codes that clients word themselves, unless given a message.
var translated = []string{"required", "invalid_option", "not_found", "duplicate", "invalid_type", "min", "max", "regex", "integer"}

const mimeProblem = "application/problem+json"

type causeKey struct{}

// Fail answers with an error. One that is neither a *modelbase.Error nor a
// *fiber.Error may hold anything, so the client learns nothing of it.
func Fail(c *fiber.Ctx, err error) error {
	status, public := describe(err)
	c.Locals(causeKey{}, err)
	c.Response().Header.Del(fiber.HeaderETag) // of an answer that then failed to commit
	switch status {
	case http.StatusUnauthorized:
		c.Set(fiber.HeaderWWWAuthenticate, "Bearer")
	case http.StatusServiceUnavailable:
		c.Set(fiber.HeaderRetryAfter, "1")
	}
	fields, details := particulars{encodeFields(public.Fields), public.Index, public.Data}, ""
	if public.Code == modelbase.CodeValidation {
		details = public.Fields.String()
	}

	// Not c.JSON, whose encoder is the host's choice.
	var body []byte
	if strings.Contains(c.Get(fiber.HeaderAccept), mimeProblem) {
		c.Set(fiber.HeaderContentType, mimeProblem)
		detail := strings.TrimSuffix(public.Message+": "+details, ": ")
		body, err = json.Marshal(problem{"/problems/" + string(public.Code), http.StatusText(status), status, detail, public.Code, fields})
	} else {
		c.Set(fiber.HeaderContentType, fiber.MIMEApplicationJSONCharsetUTF8)
		body, err = json.Marshal(failure{false, public.Message, public.Code, details, fields})
	}
	if err != nil {
		return err
	}
	return c.Status(status).Send(body)
}

// Refusal returns the message of a request's 403, given what its handlers returned.
func Refusal(c *fiber.Ctx, err error) (message string, refused bool) {
	if err == nil && c.Response().StatusCode() != http.StatusForbidden {
		return "", false
	}
	if err == nil {
		if err, _ = c.Locals(causeKey{}).(error); err == nil {
			return "", true
		}
	}
	status, public := describe(err)
	return public.Message, status == http.StatusForbidden
}

func describe(err error) (int, *modelbase.Error) {
	if coded, ok := errors.AsType[*modelbase.Error](err); ok && statuses[coded.Code] != 0 {
		return statuses[coded.Code], coded
	}
	if plain, ok := errors.AsType[*fiber.Error](err); ok {
		code := modelbase.Code(strings.ReplaceAll(strings.ToLower(http.StatusText(plain.Code)), " ", "_"))
		for known, status := range statuses {
			if status == plain.Code && known != modelbase.CodeTimeout && known != modelbase.CodeMigration {
				code = known
			}
		}
		return plain.Code, &modelbase.Error{Code: code, Message: plain.Message}
	}
	if errors.Is(err, context.Canceled) {
		return http.StatusServiceUnavailable, &modelbase.Error{Code: modelbase.CodeUnavailable, Message: "the request was cancelled"}
	}
	return http.StatusInternalServerError, &modelbase.Error{Code: "internal", Message: "internal error"}
}

func encodeFields(fields modelbase.FieldErrors) map[string][]fieldError {
	encoded := make(map[string][]fieldError, len(fields))
	for name, problems := range fields {
		for _, problem := range problems {
			entry := fieldError{Code: problem.Code, Params: map[string]json.RawMessage{}}
			if !slices.Contains(translated, problem.Code) {
				entry.Message = problem.Reason
			}
			for key, value := range problem.Params {
				// A numeric bound goes out as a number, with every digit.
				if entry.Params[key] = json.RawMessage(value); !json.Valid(entry.Params[key]) {
					entry.Params[key] = jsonx.AppendString(nil, value)
				}
			}
			encoded[name] = append(encoded[name], entry)
		}
	}
	return encoded
}
