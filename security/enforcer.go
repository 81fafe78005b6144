// Package security keeps addons to what their manifests declare. The Enforcer decides, and the
// SQL proxy, the bus and the Fetcher ask it before they act.
//
// Shadow mode lifts declarations, never walls: no mode opens another tenant's rows, the kernel's
// tables, a table that the host has not exposed, refused SQL or a private address.
package security

import (
	"cmp"
	"context"
	"maps"
	"net/netip"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/google/uuid"

	"github.com/metacore/metacore/audit"
	"github.com/metacore/metacore/internal/cache"
	"github.com/metacore/metacore/internal/registry"
	"github.com/metacore/metacore/internal/wiring"
	"github.com/metacore/metacore/manifest"
	"github.com/metacore/metacore/modelbase"
)

// Mode is what becomes of something that an addon has not declared.
type Mode int32

// The modes.
const (
	// ModeShadow reports it and allows it. It is the default.
	ModeShadow Mode = iota
	// ModeEnforce reports it and refuses it.
	ModeEnforce
)

func (m Mode) String() string {
	if m == ModeShadow {
		return "shadow"
	}
	return "enforce"
}

// ModeVariable is the environment variable that ModeFromEnv reads.
const ModeVariable = "METACORE_ENFORCE"

// ModeFromEnv returns ModeShadow if METACORE_ENFORCE is unset, 0 or false. Anything else
// enforces, so that a misspelling opens nothing.
func ModeFromEnv() Mode {
	if on, err := strconv.ParseBool(cmp.Or(strings.TrimSpace(os.Getenv(ModeVariable)), "0")); err == nil && !on {
		return ModeShadow
	}
	return ModeEnforce
}

// Violation is an attempt at something undeclared.
type Violation struct {
	Addon, Kind string
	// Target has no query, where it is a URL.
	Target string
	// OrganizationID is uuid.Nil where the check was for no tenant.
	OrganizationID uuid.UUID
	// Mode is ModeEnforce if the attempt was refused.
	Mode Mode
}

// Enforcer is safe for concurrent use.
type Enforcer struct {
	// OnViolation, if set, is called with each violation, in either mode and from any goroutine.
	// Set it before serving.
	OnViolation func(Violation)

	k     *wiring.Kernel
	audit *audit.Log
	mode  atomic.Int32
	// logged spares the log a violation that it has had within the minute.
	logged *cache.Cache[Violation, struct{}]

	mu     sync.Mutex
	counts map[Violation]uint64
}

// Wire is for host.NewApp, and is no part of the API.
func Wire(ctx context.Context, k *wiring.Kernel, log *audit.Log, mode Mode, allowed []netip.Prefix) (*Enforcer, *Fetcher) {
	e := &Enforcer{k: k, audit: log, logged: cache.New[Violation](1000, time.Minute, func(struct{}) int { return 1 }), counts: map[Violation]uint64{}}
	if e.SetMode(mode); mode == ModeShadow {
		k.Logger.WarnContext(ctx, "capabilities are in shadow mode: what an addon has not declared is logged and allowed; "+ModeVariable+"=1 refuses it")
	}
	f := newFetcher(e, allowed, k.Limits)
	k.Add(wiring.Part{Close: func(context.Context) { f.transport.CloseIdleConnections() }})
	return e, f
}

// Mode returns the current mode.
func (e *Enforcer) Mode() Mode { return Mode(e.mode.Load()) }

// SetMode switches this replica, from the next check on. Any mode but ModeShadow enforces.
func (e *Enforcer) SetMode(mode Mode) {
	if mode != ModeShadow {
		mode = ModeEnforce
	}
	e.mode.Store(int32(mode))
}

// CheckCapability checks against an addon's published version, with no I/O. The kind is one of
// manifest.DBRead and its kin. A refusal is modelbase.ErrForbidden. An addon's own tables need no
// declaration, and neither does modelbase.HostAddon.
func (e *Enforcer) CheckCapability(addonKey, kind, target string) error {
	if addonKey == modelbase.HostAddon || declares(e.k.Registry.Declared(addonKey), kind, target) {
		return nil
	}
	return e.violated(context.Background(), Violation{Addon: addonKey, Kind: kind, Target: target})
}

// Check is CheckCapability against the version that one tenant has. In either mode, it returns
// modelbase.ErrNotFound for an addon that is not enabled there.
func (e *Enforcer) Check(ctx context.Context, orgID uuid.UUID, addonKey, kind, target string) error {
	if addonKey == modelbase.HostAddon {
		return nil
	}
	_, installed, err := e.k.Registry.Installed(ctx, orgID, addonKey)
	if err != nil || declares(installed.Declaration, kind, target) || isOwn(installed.OwnSchema, kind, target) {
		return err
	}
	return e.violated(ctx, Violation{Addon: addonKey, Kind: kind, Target: target, OrganizationID: orgID})
}

// Allows reports whether Check would pass, and notes no violation.
func (e *Enforcer) Allows(ctx context.Context, orgID uuid.UUID, addonKey, kind, target string) bool {
	view, err := e.k.Registry.View(ctx, orgID)
	installed, enabled := view.Installed(addonKey)
	return err == nil && enabled && (e.Mode() == ModeShadow || declares(installed.Declaration, kind, target))
}

func declares(d *registry.Declaration, kind, target string) bool {
	return d != nil && (isOwn(d.Schema, kind, target) || slices.ContainsFunc(d.Capabilities, func(c manifest.Capability) bool { return c.Covers(kind, target) }))
}

func isOwn(schema, kind, target string) bool {
	table, inSchema := strings.CutPrefix(target, schema)
	return inSchema && schema != "" && strings.HasPrefix(table, ".") && (kind == manifest.DBRead || kind == manifest.DBWrite || kind == manifest.DBDelete)
}

func (e *Enforcer) violated(ctx context.Context, v Violation) error {
	v.Target, _, _ = strings.Cut(v.Target, "?")
	v.Target, v.Mode = strings.Clone(v.Target[:min(len(v.Target), 500)]), e.Mode()
	e.count(v)
	if _, repeated := e.logged.Peek(v); !repeated {
		e.logged.Put(v, struct{}{})
		e.k.Logger.WarnContext(ctx, "an addon lacks a capability", "addon", v.Addon, "kind", v.Kind, "target", v.Target, "mode", v.Mode.String())
	}
	e.audit.Refused(ctx, v.OrganizationID, audit.Entry{
		Action: "capability.undeclared", Target: "addon", TargetID: v.Addon, Details: map[string]string{"kind": v.Kind, "target": v.Target, "mode": v.Mode.String()},
	})
	if e.OnViolation != nil {
		e.OnViolation(v)
	}
	if v.Mode == ModeShadow {
		return nil
	}
	return modelbase.Errorf(modelbase.CodeForbidden, "permission denied: the addon %q has not declared %s on %q", v.Addon, v.Kind, v.Target)
}

func (e *Enforcer) count(v Violation) {
	if e.k.Registry.Declared(v.Addon) == nil {
		v.Addon = ""
	}
	if !(manifest.Capability{Kind: v.Kind, Target: "*"}).Covers(v.Kind, "any") {
		v.Kind = ""
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	e.counts[Violation{Addon: v.Addon, Kind: v.Kind, Mode: v.Mode}]++
}

// Violations counts those so far by Addon, Kind and Mode. An addon or a kind that does not exist
// is "", so the keys are bounded.
func (e *Enforcer) Violations() map[Violation]uint64 {
	e.mu.Lock()
	defer e.mu.Unlock()
	return maps.Clone(e.counts)
}
