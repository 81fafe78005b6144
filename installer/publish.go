package installer

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/google/uuid"
	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/deploy"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/replica"
	"github.com/metacore/metacore/internal/sqlscript"
	"github.com/metacore/metacore/internal/tablemodel"
	"github.com/metacore/metacore/manifest"
)

// Report is what Publish did, or what Plan found that it would do.
type Report struct {
	Addon
	// Changed is false for a bundle that is published already.
	Changed  bool               `json:"changed"`
	Warnings []manifest.Problem `json:"warnings,omitempty"`
	// Statements are Plan's alone.
	Statements []string `json:"statements,omitzero"`
}

// Publish adds a bundle to the catalogue. A shared addon's schema is taken to it at
// once, for every tenant; tenants with schemas of their own wait for Upgrade.
//
// A faulty manifest, or a change that the tables or their rows forbid, gives a
// *manifest.Error. An older version, other content under the same version, or a
// changed migration gives modelbase.ErrConflict. None of those changes anything.
// A migration that fails gives modelbase.ErrMigration and puts the addon in error,
// with the earlier files kept. Publishing the same bundle again takes up the work.
func (i *Installer) Publish(ctx context.Context, bundle *Bundle) (*Report, error) {
	ctx = pg.WithoutTx(ctx)
	release, report, err := i.check(ctx, bundle)
	if err != nil {
		return nil, err
	}
	m := release.Manifest
	// A repeat, as at every start and for every tenant, should wait for no lock. Any
	// other verdict counts only under the lock.
	if a, err := query(ctx, i, uuid.Nil, func(ctx context.Context, tx *gorm.DB) (*admission, error) {
		return admit(ctx, tx, release)
	}); err == nil && a.done() {
		return report, i.k.Registry.Sync(ctx)
	}

	var found []manifest.Problem
	deployed, err := i.deployer.Deploy(ctx, m.Schema(), uuid.Nil, func(ctx context.Context, tx *gorm.DB) (*deploy.Schema, *deploy.Release, error) {
		a, err := admit(ctx, tx, release)
		if err != nil || a.done() {
			report.Changed = false
			return nil, nil, err
		}
		// Rehearsing before it is stored holds it to the rules for a new bundle.
		rehearsal, err := i.rehearse(ctx, tx, a)
		if report.Changed = true; err != nil {
			return nil, nil, err
		}
		if a.release.ID == 0 {
			if err := i.note(ctx, uuid.Nil, "published", m.Key, map[string]string{"version": m.Version}); err != nil {
				return nil, nil, err
			}
		}
		schema, err := a.store(ctx, tx)
		if err != nil {
			return nil, nil, err
		} else if schema == nil {
			found = deploy.Problems(m, rehearsal.Warnings)
			return nil, nil, replica.Record(ctx, i.k.DB, tx, replica.Addons, uuid.Nil)
		}
		return schema, a.release, nil
	})
	if err := i.afterDeploy(ctx, m.Key, uuid.Nil, err); err != nil {
		return nil, err
	}
	if report.Warnings = slices.Concat(report.Warnings, found, deployed); report.Changed {
		i.logPublished(ctx, m, report)
	}
	return report, nil
}

func (i *Installer) logPublished(ctx context.Context, m manifest.Manifest, report *Report) {
	i.k.Logger.InfoContext(ctx, "published addon", "addon", m.Key, "version", m.Version)
	models, _ := tablemodel.Wanted(m, m.Schema()) // it is valid
	for _, model := range models {
		i.k.Registry.WarnOfNamesakes(ctx, model)
	}
	for _, warning := range report.Warnings {
		i.k.Logger.WarnContext(ctx, "manifest warning", "addon", m.Key, "path", warning.Path, "warning", warning.Message)
	}
}

// Plan returns the statements that Publish would run, or what it would refuse. It
// runs none, and so cannot tell whether a migration will fail. For tenants with
// schemas of their own, they are those of the one that is furthest along.
func (i *Installer) Plan(ctx context.Context, bundle *Bundle) (*Report, error) {
	ctx = pg.WithoutTx(ctx)
	release, report, err := i.check(ctx, bundle)
	if err != nil {
		return nil, err
	}
	return query(ctx, i, uuid.Nil, func(ctx context.Context, tx *gorm.DB) (*Report, error) {
		a, err := admit(ctx, tx, release)
		if err != nil {
			return nil, err
		}
		rehearsal, err := i.rehearse(ctx, tx, a)
		if err != nil {
			return nil, err
		}
		if !perTenant(release.Manifest) {
			if err := rehearsal.Probe(ctx, tx); err != nil {
				return nil, err
			}
		}
		if err := deploy.Located(release.Manifest, rehearsal.Refusal.Err()); err != nil {
			return nil, err
		}
		report.Changed, report.Warnings = !a.done(), append(report.Warnings, deploy.Problems(release.Manifest, rehearsal.Warnings)...)
		report.Statements, err = i.deployer.Statements(ctx, tx, rehearsal)
		return report, err
	})
}

// check refuses what can be refused with no database, and catches up with that.
func (i *Installer) check(ctx context.Context, bundle *Bundle) (*deploy.Release, *Report, error) {
	if bundle == nil {
		return nil, nil, errors.New("the bundle is nil")
	}
	m := bundle.Manifest
	if err := m.CheckLimits(i.k.Limits); err != nil {
		return nil, nil, err
	}
	if err := m.Validate(manifest.KernelVersion); err != nil {
		return nil, nil, err
	}
	files, err := sqlscript.ParseAll(bundle.Migrations)
	if err != nil {
		return nil, nil, err
	}
	return &deploy.Release{Manifest: m, Files: files}, &Report{Addon: addonOf(m), Warnings: m.Warnings()}, i.k.Registry.Sync(ctx)
}

func perTenant(m manifest.Manifest) bool {
	return m.TenantIsolation == manifest.IsolationSchemaPerTenant
}

// rehearse returns the Refusal of a tenant's own schema as an error, since nothing
// later will. A shared one's is left to grow by what Probe finds.
func (i *Installer) rehearse(ctx context.Context, tx *gorm.DB, a *admission) (*deploy.Rehearsal, error) {
	m := a.release.Manifest
	sample := cmp.Or(a.sample, &deploy.Schema{Name: m.Schema(), Addon: m.Key})
	if perTenant(m) && a.sample == nil {
		sample.Org = uuid.Max // stands for any tenant
	}
	rehearsal, err := i.deployer.Rehearse(ctx, tx, sample, a.release)
	if err != nil || !perTenant(m) {
		return rehearsal, deploy.Located(m, err)
	}
	if err := rehearsal.Refusal.Err(); err != nil {
		return nil, deploy.Located(m, err)
	}
	// One tenant's rows don't speak for the others'.
	err = rehearsal.Probe(ctx, tx)
	for _, f := range rehearsal.Refusal {
		f.Message = "some tenants' upgrades will be refused: " + f.Message
		rehearsal.Warnings = append(rehearsal.Warnings, f)
	}
	rehearsal.Refusal = nil
	return rehearsal, err
}

// afterDeploy brings this process up to date, however a deployment ended. Once a
// schema is mended, it completes the installations that were waiting for that.
func (i *Installer) afterDeploy(ctx context.Context, key string, org uuid.UUID, err error) error {
	if deploy.IsFault(err) && pg.ServerError(err) != nil {
		i.k.Logger.WarnContext(ctx, "a migration failed", "addon", key, "error", err)
	}
	if synced := i.k.Registry.Sync(ctx); err != nil || synced != nil {
		return cmp.Or(err, synced)
	}
	return i.completePending(ctx, key, org)
}
