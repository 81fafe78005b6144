package hosttest

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/metacore/metacore/auth"
	"github.com/metacore/metacore/modelbase"
)

// Client calls the API as one user. Paths are relative to /api. A request that
// cannot be made fails the test; a refusal is a Response like any other.
type Client struct {
	// User is who the token names, for calls to the services from Go.
	User auth.User
	// Header goes with every request. It starts with Authorization.
	Header http.Header

	kernel *Kernel
}

// As returns a client for a new user of the tenant, who has these roles.
func (k *Kernel) As(org uuid.UUID, roles ...string) *Client {
	k.t.Helper()
	user := auth.User{ID: uuid.New(), OrganizationID: org, Roles: roles}
	token, err := auth.Sign(k.cfg.App.JWTSecret, user, time.Hour)
	must(k.t, err)
	return &Client{User: user, Header: http.Header{"Authorization": {"Bearer " + token}}, kernel: k}
}

// Get sends a GET.
func (c *Client) Get(path string) *Response {
	c.kernel.t.Helper()
	return c.Do(http.MethodGet, path, "")
}

// Post sends JSON in a POST.
func (c *Client) Post(path, body string) *Response {
	c.kernel.t.Helper()
	return c.Do(http.MethodPost, path, body)
}

// Put sends JSON in a PUT.
func (c *Client) Put(path, body string) *Response {
	c.kernel.t.Helper()
	return c.Do(http.MethodPut, path, body)
}

// Patch sends JSON in a PATCH.
func (c *Client) Patch(path, body string) *Response {
	c.kernel.t.Helper()
	return c.Do(http.MethodPatch, path, body)
}

// Delete sends a DELETE.
func (c *Client) Delete(path string) *Response {
	c.kernel.t.Helper()
	return c.Do(http.MethodDelete, path, "")
}

// Do sends any request.
func (c *Client) Do(method, path, body string) *Response {
	t := c.kernel.t
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), method, c.kernel.URL+"/api"+path, strings.NewReader(body))
	must(t, err)
	request.Header = c.Header.Clone()
	if body != "" && request.Header.Get("Content-Type") == "" {
		request.Header.Set("Content-Type", "application/json")
	}
	answer, err := c.kernel.client.Do(request)
	must(t, err)
	text, err := io.ReadAll(answer.Body)
	must(t, errors.Join(err, answer.Body.Close()))

	response := &Response{Status: answer.StatusCode, Header: answer.Header, Body: string(text), t: t}
	_ = json.Unmarshal(text, &response.Envelope) // a host's route may answer with anything
	return response
}

// Response is an answer, read whole.
type Response struct {
	Status int
	Header http.Header
	Body   string
	// Envelope is zero where the body is not one.
	Envelope

	t testing.TB
}

// Envelope is the shape of the kernel's answers.
type Envelope struct {
	Success bool               `json:"success"`
	Data    json.RawMessage    `json:"data"`
	Meta    modelbase.PageMeta `json:"meta"`
	Message string             `json:"message"`
	Code    modelbase.Code     `json:"code"`
	Errors  map[string][]struct {
		Code    string `json:"code"`
		Message string `json:"message"`
	} `json:"errors"`
}

// Expect fails the test, showing the body, unless the status is this one.
func (r *Response) Expect(status int) *Response {
	r.t.Helper()
	if r.Status != status {
		r.t.Fatalf("status %d, want %d: %.2000s", r.Status, status, r.Body)
	}
	return r
}

// Record returns the data of a success as one record. Numbers are json.Number.
func (r *Response) Record() map[string]any {
	r.t.Helper()
	return data[map[string]any](r)
}

// Records returns the data of a success as a list of records.
func (r *Response) Records() []map[string]any {
	r.t.Helper()
	return data[[]map[string]any](r)
}

func data[T any](r *Response) (value T) {
	r.t.Helper()
	decoder := json.NewDecoder(bytes.NewReader(r.Data))
	decoder.UseNumber()
	if !r.Success || decoder.Decode(&value) != nil {
		r.t.Fatalf("status %d, and no %T in: %.2000s", r.Status, value, r.Body)
	}
	return value
}
