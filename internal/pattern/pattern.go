// Package pattern matches the targets of addons' capabilities: tables, events and URLs.
package pattern

import (
	"errors"
	"net/netip"
	"net/url"
	"path"
	"regexp"
	"strings"

	"github.com/metacore/metacore/internal/names"
)

// glob takes * for any run of characters, and nothing else as special.
func glob(pattern, text string) bool {
	head, rest, starred := strings.Cut(pattern, "*")
	if !starred {
		return pattern == text
	}
	text, ok := strings.CutPrefix(text, head)
	for ok {
		if head, rest, starred = strings.Cut(rest, "*"); !starred {
			return strings.HasSuffix(text, head)
		}
		_, text, ok = strings.Cut(text, head)
	}
	return false
}

// Table reports whether a pattern covers "schema.table". A bare name is the host's table, but a
// bare * is every table.
func Table(pattern, target string) bool {
	wantSchema, wantTable := names.SplitTable(pattern)
	schema, table := names.SplitTable(target)
	if schema == "" {
		schema = "public"
	}
	if wantSchema == "" {
		return pattern == "*" || !names.IsAddonSchema(schema) && glob(wantTable, table)
	}
	return glob(wantSchema, schema) && glob(wantTable, table)
}

var eventSyntax = regexp.MustCompile(`^(?:[\w:-]+|\*)(?:\.(?:[\w:-]+|\*))*$`)

// CheckEvent says why text is no pattern of events.
func CheckEvent(text string) error {
	if len(text) > 200 || !eventSyntax.MatchString(text) {
		return errors.New("must be words of letters, digits, _, : and -, with dots between, in at most 200 characters; in a pattern, a word may be *")
	}
	return nil
}

// Event reports whether a pattern covers an event's name, or all that another pattern does. A *
// is one word, or at the end one or more.
func Event(pattern, name string) bool {
	for {
		want, wantRest, wantMore := strings.Cut(pattern, ".")
		word, rest, more := strings.Cut(name, ".")
		switch {
		case want == "*" && !wantMore:
			return true
		case want != "*" && want != word, wantMore != more:
			return false
		case !more:
			return true
		}
		pattern, name = wantRest, rest
	}
}

// Site is a parsed [scheme://]host[:port][/path]. What is left out matches anything.
type Site struct{ scheme, host, port, path string }

var (
	siteSyntax = regexp.MustCompile(`^(?:(https?)://)?(\*|(?:\*\.)?[a-z0-9_-]+(?:\.[a-z0-9_-]+)*|\[[0-9a-f:.]+\])\.?(?::(\d{1,5}|\*))?$`)
	errSite    = errors.New("must be a host such as api.example.com or *.example.com, in ASCII; a scheme, a port and a path may be added")
)

// ParseSite reads a pattern of URLs.
func ParseSite(pattern string) (Site, error) {
	start := 0
	if i := strings.Index(pattern, "://"); i >= 0 {
		start = i + len("://")
	}
	end := start + strings.IndexByte(pattern[start:]+"/", '/')
	match := siteSyntax.FindStringSubmatch(strings.ToLower(pattern[:end]))
	if match == nil || strings.ContainsAny(pattern[end:], "?# ") {
		return Site{}, errSite
	}
	return Site{match[1], canonical(strings.Trim(match[2], "[]")), strings.TrimPrefix(match[3], "*"), strings.TrimSuffix(pattern[end:], "/")}, nil
}

func canonical(host string) string {
	if address, err := netip.ParseAddr(host); err == nil {
		return address.String()
	}
	return strings.ToLower(strings.TrimSuffix(host, "."))
}

var defaultPorts = map[string]string{"http": "80", "https": "443"}

// Covers reports whether the pattern covers a URL. A path covers itself and what is under it.
func (s Site) Covers(u *url.URL) bool {
	port := u.Port()
	if port == "" {
		port = defaultPorts[u.Scheme]
	}
	// The server may or may not resolve dots, so both readings must be covered.
	under := func(p string) bool { return glob(s.path, p) || glob(s.path+"/*", p) }
	return (s.scheme == "" || s.scheme == u.Scheme) && (s.port == "" || s.port == port) && glob(s.host, canonical(u.Hostname())) &&
		(s.path == "" || under("/"+strings.TrimPrefix(u.Path, "/")) && under(path.Clean("/"+u.Path)))
}

// URL is Covers for a pattern and a target that may be malformed. A bare host is one on HTTPS.
func URL(pattern, target string) bool {
	if !strings.Contains(target, "://") {
		target = "https://" + target
	}
	site, patternErr := ParseSite(pattern)
	u, targetErr := url.Parse(target)
	return patternErr == nil && targetErr == nil && site.Covers(u)
}
