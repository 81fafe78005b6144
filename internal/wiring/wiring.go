// Package wiring is what an App hands to a package that the host opts into, and which host
// therefore cannot import.
package wiring

import (
	"log/slog"

	"github.com/metacore/metacore/audit"
	"github.com/metacore/metacore/internal/changes"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/registry"
	"github.com/metacore/metacore/internal/relay"
	"github.com/metacore/metacore/modelbase"
	"github.com/metacore/metacore/security"
)

// Kernel is the parts of one App.
type Kernel struct {
	DB       *pg.DB
	Registry *registry.Registry
	Enforcer *security.Enforcer
	Audit    *audit.Log
	Changes  *changes.Stream
	Relay    *relay.Relay
	Limits   modelbase.Limits
	Logger   *slog.Logger
}
