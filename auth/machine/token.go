package machine

import (
	"context"
	"encoding/hex"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/metacore/metacore/internal/access"
	"github.com/metacore/metacore/internal/cache"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/modelbase"
	"github.com/metacore/metacore/permission"
)

// newToken starts with its app's id, so that the app's version can be read before the cache is.
func newToken(app uuid.UUID) string { return tokenPrefix + hex.EncodeToString(app[:]) + random() }

var tokenLength = len(newToken(uuid.Nil))

type sessionKey struct {
	hash    string
	version cache.Version
}

// session is a token that is not revoked, with its app. It is immutable.
type session struct {
	ID        uuid.UUID
	Scope     string
	ExpiresAt time.Time
	App       App

	permissions, scope *access.Set
}

func (s *session) weight() int {
	if s == nil {
		return 4
	}
	return 16 + 2*len(s.App.Permissions) + len(s.App.Organizations)
}

func capabilities(scope string) (all []permission.Capability) {
	for word := range strings.FieldsSeq(scope) {
		all = append(all, permission.Capability(word))
	}
	return all
}

func invalidToken(reason string) error {
	return modelbase.Errorf(modelbase.CodeUnauthenticated, "invalid token: %s", reason)
}

// authenticate does no database I/O once warm.
func (s *Service) authenticate(ctx context.Context, token string) (*session, error) {
	if len(token) != tokenLength {
		return nil, invalidToken("it is malformed")
	}
	app, err := uuid.Parse(token[len(tokenPrefix):][:32])
	if err != nil {
		return nil, invalidToken("it is malformed")
	}
	key := sessionKey{hash(token), s.versions.Of(ctx, app)}
	found, err := s.sessions.Load(ctx, key, func(ctx context.Context) (*session, error) { return s.readSession(ctx, key.hash) })
	switch {
	case err != nil:
		return nil, err
	case found == nil:
		return nil, invalidToken("it is unknown, or was revoked")
	case !time.Now().Before(found.ExpiresAt):
		return nil, invalidToken("it has expired")
	case found.App.Status != StatusActive:
		return nil, invalidToken("its app is " + string(found.App.Status))
	default:
		return found, nil
	}
}

// readSession returns nil where there is none.
func (s *Service) readSession(ctx context.Context, tokenHash string) (*session, error) {
	var found []*session
	err := s.k.DB.Run(ctx, pg.AllTenants(), pg.Document(&found, `SELECT json_build_object('ID', t.id, 'Scope', t.scope, 'ExpiresAt', t.expires_at, 'App', `+appSQL+`)::text
		FROM public.system_api3_token t JOIN public.system_api3_app a ON a.id = t.app_id WHERE t.token_hash = $1 AND t.revoked_at IS NULL`, tokenHash))
	if err != nil || len(found) == 0 {
		return nil, err
	}
	one := found[0]
	if one.permissions = access.NewSet(one.App.Permissions...); one.Scope != "" {
		one.scope = access.NewSet(capabilities(one.Scope)...)
	}
	return one, nil
}
