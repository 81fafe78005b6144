package machine

import (
	"cmp"
	"context"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"net/url"
	"regexp"
	"strconv"
	"strings"

	"github.com/gofiber/fiber/v2"
	"github.com/google/uuid"
	"gorm.io/gorm"

	"github.com/metacore/metacore/audit"
	"github.com/metacore/metacore/internal/access"
	"github.com/metacore/metacore/internal/httpx"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/plan"
	"github.com/metacore/metacore/modelbase"
)

func (s *Service) mountOAuth(router fiber.Router) {
	middleware := httpx.Boundary(s.k.Logger)
	router.Post("/oauth/token", middleware, s.oauth(s.serveToken))
	router.Post("/oauth/revoke", middleware, s.oauth(s.serveRevoke))
}

// oauthError is a refusal as RFC 6749 has it.
type oauthError struct {
	status      int
	Code        string `json:"error"`
	Description string `json:"error_description"`
}

func (e *oauthError) Error() string { return e.Description }

func badRequest(code, description string) error {
	return &oauthError{fiber.StatusBadRequest, code, description}
}

// An unknown client, a wrong secret and a suspended app all answer alike.
var errInvalidClient = &oauthError{fiber.StatusUnauthorized, "invalid_client", "client authentication failed"}

func send[T any](c *fiber.Ctx, status int, body T) error {
	doc, err := json.Marshal(body)
	if err != nil {
		return err
	}
	c.Set(fiber.HeaderContentType, fiber.MIMEApplicationJSONCharsetUTF8)
	return c.Status(status).Send(doc)
}

// oauth runs a handler for a client that has proved who it is.
func (s *Service) oauth(serve func(*fiber.Ctx, App, url.Values) error) fiber.Handler {
	return func(c *fiber.Ctx) error {
		c.Set(fiber.HeaderCacheControl, "no-store")
		c.Set(fiber.HeaderPragma, "no-cache")
		form, err := readForm(c)
		if err == nil {
			var app App
			if app, err = s.identify(c, form); err == nil {
				err = serve(c, app, form)
			}
		}
		refusal, refused := errors.AsType[*oauthError](err)
		if !refused {
			return err
		}
		if refusal == errInvalidClient {
			c.Set(fiber.HeaderWWWAuthenticate, `Basic realm="metacore"`)
		}
		return send(c, refusal.status, refusal)
	}
}

func readForm(c *fiber.Ctx) (url.Values, error) {
	const largest = 64 << 10
	body, bodyErr := httpx.Body(c, largest)
	form, formErr := url.ParseQuery(string(body))
	if bodyErr != nil || formErr != nil || strings.Contains(c.Get(fiber.HeaderContentType), "json") {
		return nil, badRequest("invalid_request", "the body must be application/x-www-form-urlencoded, and at most 64 KiB")
	}
	for _, values := range form {
		if len(values) > 1 {
			return nil, badRequest("invalid_request", "a parameter is given twice")
		}
	}
	return form, nil
}

// credentials are in a Basic header, form-encoded, or else in the form.
func credentials(c *fiber.Ctx, form url.Values) (id, secret string, err error) {
	scheme, encoded, _ := strings.Cut(c.Get(fiber.HeaderAuthorization), " ")
	if !strings.EqualFold(scheme, "Basic") {
		return form.Get("client_id"), form.Get("client_secret"), nil
	}
	// What cannot be decoded is no client's.
	decoded, _ := base64.StdEncoding.DecodeString(strings.TrimSpace(encoded))
	id, secret, _ = strings.Cut(string(decoded), ":")
	id, _ = url.QueryUnescape(id)
	secret, _ = url.QueryUnescape(secret)
	if form.Get("client_secret") != "" {
		err = badRequest("invalid_request", "the secret is in both the header and the body")
	}
	return id, secret, err
}

var clientID = regexp.MustCompile(`^` + clientPrefix + `[a-z2-7]{26}$`)

func (s *Service) identify(c *fiber.Ctx, form url.Values) (App, error) {
	id, secret, err := credentials(c, form)
	if err != nil {
		return App{}, err
	}
	ctx, who, limit := c.UserContext(), attempt{hash(id), strings.Clone(c.IP())}, s.k.Limits.FailedTokenRequests
	if wait := s.failures.wait(who, limit); wait > 0 {
		c.Set(fiber.HeaderRetryAfter, strconv.Itoa(int(wait.Seconds())+1))
		return App{}, &oauthError{fiber.StatusTooManyRequests, "slow_down", fmt.Sprintf("past the limit of %d failed requests in a minute", limit)}
	}
	var found []struct {
		App    App
		Proved bool
	}
	if clientID.MatchString(id) {
		err = s.k.DB.Run(ctx, pg.AllTenants(), pg.Document(&found, `SELECT json_build_object('App', `+appSQL+`, 'Proved', EXISTS (
			SELECT FROM public.system_api3_app_secret WHERE app_id = a.id AND secret_hash = $2 AND (expires_at IS NULL OR expires_at > now())))::text
			FROM public.system_api3_app a WHERE a.client_id = $1`, id, hash(secret)))
	}
	// What was sent for an unknown client may be a secret in the wrong place, so it is not kept.
	app, reason := App{}, "unknown client"
	switch {
	case err != nil:
		return app, err
	case len(found) == 0:
	case !found[0].Proved:
		app, reason = found[0].App, "wrong secret"
	case found[0].App.Status != StatusActive:
		app, reason = found[0].App, "the app is "+string(found[0].App.Status)
	default:
		return found[0].App, nil
	}
	s.failures.add(who)
	s.audit.Refused(ctx, app.OrganizationID, audit.Entry{Action: "token.refused", App: app.ID, Details: map[string]string{"reason": reason, "address": who.address}})
	return App{}, errInvalidClient
}

// asApp has the audit log name the app as who did it.
func asApp(ctx context.Context, app App) context.Context {
	return modelbase.WithUser(ctx, &access.Client{AppID: app.ID, OrganizationID: app.OrganizationID})
}

func (s *Service) serveToken(c *fiber.Ctx, app App, form url.Values) error {
	switch form.Get("grant_type") {
	case "client_credentials":
	case "":
		return badRequest("invalid_request", "grant_type is required")
	default:
		return badRequest("unsupported_grant_type", "the only grant_type is client_credentials")
	}
	scope, err := s.scopeOf(c.UserContext(), app, form.Get("scope"))
	if err != nil {
		return err
	}
	answer := struct {
		Token     string `json:"access_token"`
		Type      string `json:"token_type"`
		ExpiresIn int    `json:"expires_in"`
		Scope     string `json:"scope,omitempty"`
	}{Token: newToken(app.ID), Type: "Bearer", Scope: scope}
	err = s.inTransaction(asApp(c.UserContext(), app), func(ctx context.Context, tx *gorm.DB) error {
		_, secret, _ := credentials(c, form) // identify has accepted them
		settings, err := readSettings(ctx, tx)
		if err := cmp.Or(err, holdSecret(ctx, tx, app.ID, secret)); err != nil {
			return err
		}
		id := plan.NewKey()
		answer.ExpiresIn = *settings.TokenTTLSeconds
		return cmp.Or(pg.Exec(ctx, tx, `INSERT INTO public.system_api3_token (id, app_id, token_hash, scope, expires_at) VALUES ($1, $2, $3, $4, now() + make_interval(secs => $5))`,
			id.String(), app.ID.String(), hash(answer.Token), scope, answer.ExpiresIn),
			s.note(ctx, app, audit.Entry{Action: "token.issued", Token: id, Details: map[string]string{"scope": scope, "address": c.IP()}}))
	})
	if err != nil {
		return err
	}
	return send(c, fiber.StatusOK, answer)
}

// scopeOf returns the permissions asked for in their long form, if the app has them all.
func (s *Service) scopeOf(ctx context.Context, app App, asked string) (string, error) {
	scope, err := s.k.Gate.Normal(ctx, app.Organizations, "scope", capabilities(asked), app.Permissions)
	if errors.Is(err, modelbase.ErrUnavailable) {
		return "", err
	}
	held, words := access.NewSet(app.Permissions...), make([]string, len(scope))
	for i, capability := range scope {
		if words[i] = string(capability); !held.Covers(capability) {
			err = modelbase.ErrForbidden
		}
	}
	if err != nil {
		return "", badRequest("invalid_scope", "the scope must be permissions that the app has, with spaces between")
	}
	return strings.Join(words, " "), nil
}

// serveRevoke answers alike whether or not the client has such a token, as RFC 7009 asks.
func (s *Service) serveRevoke(c *fiber.Ctx, app App, form url.Values) error {
	if form.Get("token") == "" {
		return badRequest("invalid_request", "token is required")
	}
	err := s.inTransaction(asApp(c.UserContext(), app), func(ctx context.Context, tx *gorm.DB) error {
		revoked, err := pg.Column[uuid.UUID](ctx, tx, `UPDATE public.system_api3_token SET revoked_at = now()
			WHERE token_hash = $1 AND app_id = $2 AND revoked_at IS NULL RETURNING id`, hash(form.Get("token")), app.ID.String())
		if err != nil || len(revoked) == 0 {
			return err
		}
		return cmp.Or(s.note(ctx, app, audit.Entry{Action: "token.revoked", Token: revoked[0]}), s.announce(ctx, tx, app.ID))
	})
	if err != nil {
		return err
	}
	return send(c, fiber.StatusOK, struct{}{})
}
