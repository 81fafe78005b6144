// Package webhook delivers actions to the URLs in addons' manifests, signed as the Standard
// Webhooks specification lays down.
package webhook

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/google/uuid"
	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"

	"github.com/metacore/metacore/internal/registry"
	"github.com/metacore/metacore/internal/secretkey"
	"github.com/metacore/metacore/modelbase"
	"github.com/metacore/metacore/security"
)

// Sender is safe for concurrent use.
type Sender struct {
	Fetcher *security.Fetcher
	Key     secretkey.Key
}

// Delivery is one run of an action.
type Delivery struct {
	// ID is the same when a caller repeats a request.
	ID             string          `json:"-"`
	OrganizationID uuid.UUID       `json:"organization_id"`
	UserID         uuid.UUID       `json:"user_id"`
	Addon          string          `json:"addon"`
	Model          string          `json:"model"`
	Action         string          `json:"action"`
	Record         json.RawMessage `json:"record"`
	Input          json.RawMessage `json:"input"`
}

// Send makes one attempt, and returns the data of the answer.
func (s Sender) Send(ctx context.Context, to registry.Installed, address string, d Delivery) (json.RawMessage, error) {
	if to.SecretSalt == nil {
		return nil, modelbase.Errorf(modelbase.CodeUnavailable, "the addon %q has no secret to sign with yet; rotate its secret", d.Addon)
	}
	request, err := s.signed(ctx, to.SecretSalt, address, d)
	if err != nil {
		return nil, err
	}
	client := s.Fetcher.Client(d.OrganizationID, d.Addon)
	// The specification takes a redirect for a failure.
	client.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	answer, err := client.Do(request)
	if err != nil {
		return nil, failure(d.Addon, err)
	}
	defer func() { _ = answer.Body.Close() }() // it was only read
	body, err := io.ReadAll(answer.Body)
	if err != nil {
		return nil, failure(d.Addon, err)
	}
	return outcome(d.Addon, answer.StatusCode, body)
}

func (s Sender) signed(ctx context.Context, salt []byte, address string, d Delivery) (*http.Request, error) {
	now := time.Now().UTC()
	payload, err := json.Marshal(struct {
		Type      string    `json:"type"`
		Timestamp time.Time `json:"timestamp"`
		Data      Delivery  `json:"data"`
	}{d.Addon + "." + d.Model + "." + d.Action, now, d})
	if err != nil {
		return nil, err
	}
	signer, err := standardwebhooks.NewWebhook(s.Key.Secret(salt))
	if err != nil {
		return nil, err
	}
	signature, err := signer.Sign(d.ID, now, payload)
	if err != nil {
		return nil, err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, address, bytes.NewReader(payload))
	if err != nil {
		return nil, err
	}
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set(standardwebhooks.HeaderWebhookID, d.ID)
	request.Header.Set(standardwebhooks.HeaderWebhookTimestamp, strconv.FormatInt(now.Unix(), 10))
	request.Header.Set(standardwebhooks.HeaderWebhookSignature, signature)
	return request, nil
}

// failure keeps the URL from the caller, since it may hold a token.
func failure(addon string, err error) error {
	reason := "could not be reached"
	if coded, ok := errors.AsType[*modelbase.Error](err); ok && coded.Code != modelbase.CodeTooLarge {
		return coded
	} else if ok {
		reason = "failed: " + coded.Message
	} else if errors.Is(err, context.DeadlineExceeded) {
		reason = "did not answer within the time limit"
	}
	return &modelbase.Error{Code: modelbase.CodeUnavailable, Message: fmt.Sprintf("the hook of the addon %q %s", addon, reason), Cause: cmp.Or(errors.Unwrap(err), err)}
}

// outcome takes an answer in the envelope or outside it.
func outcome(addon string, status int, body []byte) (json.RawMessage, error) {
	var envelope struct {
		Success *bool
		Message string
		Data    json.RawMessage
	}
	if !utf8.Valid(body) || !json.Valid(body) {
		body = nil
	}
	_ = json.Unmarshal(body, &envelope) // other JSON is the data itself
	succeeded := status/100 == 2
	switch refused := status == http.StatusBadRequest || status == http.StatusConflict || status == http.StatusUnprocessableEntity; {
	case refused, succeeded && envelope.Success != nil && !*envelope.Success:
		message := strings.ToValidUTF8(envelope.Message[:min(len(envelope.Message), 500)], "")
		return nil, modelbase.Errorf(modelbase.CodeValidation, "%s", cmp.Or(message, "the addon refused the action"))
	case !succeeded:
		return nil, modelbase.Errorf(modelbase.CodeUnavailable, "the hook of the addon %q answered with the status %d", addon, status)
	case envelope.Success != nil:
		return envelope.Data, nil
	default:
		return body, nil
	}
}
