package openapi

import (
	"maps"
	"net/http"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// routes is keyed as in "GET /roles/{id}".
type routes map[string]route

// route is an operation without what all of them have.
type route struct {
	id, summary, description string
	// security is nil for a route that takes a user's or a machine's token.
	security []requirement
	// parameters need not have those of the path that are any string.
	parameters []parameter
	body       *requestBody
	answers    responses
	// failures are the statuses, beside 400, 401 and 403, that come in the envelope.
	failures []int
	// once says that it honours Idempotency-Key.
	once bool
}

var pathParameter = regexp.MustCompile(`\{(\w+)\}`)

func (d *document) add(tag string, all routes) {
	for key, r := range all {
		method, path, _ := strings.Cut(key, " ")
		if d.Paths[path] == nil {
			d.Paths[path] = map[string]operation{}
		}
		d.Paths[path][strings.ToLower(method)] = operation{
			ID: r.id, Tags: []string{tag}, Summary: r.summary, Description: r.description, Security: r.security,
			Parameters: r.allParameters(path), RequestBody: r.body, Responses: r.allResponses(),
		}
	}
}

func (r route) allParameters(path string) (all []parameter) {
	for _, match := range pathParameter.FindAllStringSubmatch(path, -1) {
		if !slices.ContainsFunc(r.parameters, func(p parameter) bool { return p.In == "path" && p.Name == match[1] }) {
			all = append(all, inPath(match[1], typed("string")))
		}
	}
	all = append(all, r.parameters...)
	if r.once {
		all = append(all, shared("Idempotency-Key")...)
	}
	if r.security == nil {
		all = append(all, shared("X-Organization-ID")...)
	}
	return all
}

func (r route) allResponses() responses {
	all := responses{"default": {Ref: "#/components/responses/Failure"}}
	statuses := append([]int{400, 401, 403}, r.failures...)
	if r.body != nil && r.security == nil || r.once {
		statuses = append(statuses, 413, 422)
	}
	for _, status := range statuses {
		all[strconv.Itoa(status)] = response{Ref: "#/components/responses/" + failureName(status)}
	}
	for status, answer := range r.answers {
		if all[status] = answer.with("X-Request-ID"); r.once {
			all[status] = all[status].with("Idempotent-Replayed")
		}
	}
	return all
}

// with returns a copy that also has those headers of components.yaml.
func (r response) with(names ...string) response {
	headers := map[string]header{}
	maps.Copy(headers, r.Headers)
	for _, name := range names {
		headers[name] = header{Ref: "#/components/headers/" + name}
	}
	r.Headers = headers
	return r
}

func failureName(status int) string { return strings.ReplaceAll(http.StatusText(status), " ", "") }

func failureResponses() map[string]response {
	failure := func(description string) response {
		return response{Description: description, Content: content{
			mimeJSON: {ref("Failure")}, "application/problem+json": {ref("Problem")},
		}}.with("X-Request-ID")
	}
	all := map[string]response{"Failure": failure("Any other failure: 429 for a statement past its limit, 500, or 503.")}
	for status, description := range map[int]string{
		400: "Malformed JSON, id or parameter.",
		401: "No valid token.",
		403: "A missing capability, which the message names, or a write outside the caller's rows.",
		404: "There is no such thing in this tenant.",
		409: "A duplicate, a reference that blocks it, or the wrong state.",
		412: "The record has changed since it had the tag in `If-Match`.",
		413: "Past a limit, which the message names.",
		422: "Field values, all reported at once; a failed migration; or a key that was used for another request.",
	} {
		all[failureName(status)] = failure(description)
	}
	return all
}
