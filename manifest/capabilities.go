package manifest

import (
	"maps"
	"net/url"
	"slices"
	"strings"

	"github.com/metacore/metacore/internal/pattern"
)

// The kinds of Capability.
const (
	DBRead  = "db:read"
	DBWrite = "db:write"
	// DBDelete is for removing rows for good. A soft delete is a write.
	DBDelete       = "db:delete"
	HTTPFetch      = "http:fetch"
	EventEmit      = "event:emit"
	EventSubscribe = "event:subscribe"
)

var capabilityKinds = []string{DBRead, DBWrite, DBDelete, HTTPFetch, EventEmit, EventSubscribe}

// Covers reports whether the capability allows that kind of thing on a target: a
// "schema.table", a URL or a host, or an event's name or pattern.
func (c Capability) Covers(kind, target string) bool {
	if kind != c.Kind {
		return false
	}
	switch kind {
	case DBRead, DBWrite, DBDelete:
		return pattern.Table(c.Target, target)
	case HTTPFetch:
		return pattern.URL(c.Target, target)
	case EventEmit, EventSubscribe:
		return pattern.Event(c.Target, target)
	default:
		return false
	}
}

func (f *findings) checkCapability(path string, capability Capability) {
	var fault error
	switch capability.Kind {
	case "":
		f.fail(path+".kind", "is required")
	case DBRead, DBWrite, DBDelete:
	case HTTPFetch:
		_, fault = pattern.ParseSite(capability.Target)
	case EventEmit, EventSubscribe:
		fault = pattern.CheckEvent(capability.Target)
	default:
		f.warn(path+".kind", "%q grants nothing; the kinds are %s", capability.Kind, strings.Join(capabilityKinds, ", "))
	}
	if capability.Target == "" {
		f.fail(path+".target", "is required")
	} else if fault != nil {
		f.fail(path+".target", "%v", fault)
	}
}

func (f *findings) checkHooks(m Manifest, actions []action) {
	for _, name := range slices.Sorted(maps.Keys(m.Hooks)) {
		path, address := "hooks."+name, m.Hooks[name]
		model, key, _ := strings.Cut(name, "::")
		switch u, err := url.Parse(address); {
		case model == "" || key == "":
			f.fail(path, `must be named "model::action"`)
		case err != nil || u.Scheme != "https" && u.Scheme != "http" || u.Hostname() == "":
			f.fail(path, "must be a URL that starts with https:// or http://")
		case u.User != nil:
			f.fail(path, "must not hold a password, since tenants see the manifest; deliveries are signed")
		case !slices.ContainsFunc(actions, func(a action) bool { return a.model == model && a.Key == key && a.Served() }):
			f.warn(path, "is never called, since %q declares no action %q", model, key)
		case !slices.ContainsFunc(m.Capabilities, func(c Capability) bool { return c.Covers(HTTPFetch, address) }):
			f.warn(path, "is refused where capabilities are enforced; declare %s for %s", HTTPFetch, u.Hostname())
		}
	}
}
