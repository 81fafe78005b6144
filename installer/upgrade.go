package installer

import (
	"bytes"
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"slices"

	"github.com/Masterminds/semver/v3"
	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/ddl"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/registry"
	"github.com/metacore/metacore/manifest"
	"github.com/metacore/metacore/modelbase"
)

// supersede reports whether next differs from what is published, refuses it if it
// may not follow that, and retires the tables that it no longer has.
func supersede(ctx context.Context, tx *gorm.DB, next manifest.Manifest, models []*modelbase.Model) (bool, error) {
	var text string
	err := pg.QueryRow(ctx, tx, `SELECT manifest FROM public.metacore_addons WHERE schema_name = $1`, []any{next.Schema()}, &text)
	if errors.Is(err, sql.ErrNoRows) {
		return true, nil
	} else if err != nil {
		return false, err
	}
	previous, err := registry.DecodeStored(text)
	if err != nil {
		return false, err
	}
	if newer, err := isNewer(previous, next); err != nil || !newer {
		return false, err
	}
	// A manifest that no longer compiles must not block the version that mends it.
	old, _ := previous.Compile()
	for _, was := range old {
		if slices.ContainsFunc(models, func(m *modelbase.Model) bool { return m.Table == was.Table }) {
			continue
		}
		if slices.ContainsFunc(models, func(m *modelbase.Model) bool { return m.Name == was.Name }) {
			return false, modelbase.Errorf(modelbase.CodeBadRequest, "model %q: its table_name cannot change, since its rows are in %q", was.Name, was.Table)
		}
		if err := ddl.Retire(ctx, tx, was); err != nil {
			return false, err
		}
	}
	return true, nil
}

func isNewer(previous, next manifest.Manifest) (bool, error) {
	// Both are encoded by this build, so that only their content is compared.
	previousText, previousTextErr := json.Marshal(previous)
	nextText, nextTextErr := json.Marshal(next)
	from, fromErr := semver.NewVersion(previous.Version)
	to, toErr := semver.NewVersion(next.Version)
	switch err := errors.Join(previousTextErr, nextTextErr, fromErr, toErr); {
	case err != nil:
		return false, err
	case previous.Key != next.Key:
		return false, modelbase.Errorf(modelbase.CodeConflict, "the addon %q already has the schema %s", previous.Key, next.Schema())
	case bytes.Equal(previousText, nextText):
		return false, nil
	case to.LessThan(from):
		return false, modelbase.Errorf(modelbase.CodeConflict, "%s %s is published, and %s would be a downgrade", next.Key, previous.Version, next.Version)
	case to.Equal(from):
		return false, modelbase.Errorf(modelbase.CodeConflict, "%s %s is published with other content; raise the version", next.Key, previous.Version)
	default:
		return true, nil
	}
}
