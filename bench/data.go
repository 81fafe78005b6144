package main

import (
	"context"
	"crypto/rand"
	_ "embed"
	"errors"
	"log/slog"
	"strconv"
	"time"

	"github.com/google/uuid"
	"gorm.io/gorm"

	"github.com/metacore/metacore/auth"
	"github.com/metacore/metacore/host"
	"github.com/metacore/metacore/installer"
	"github.com/metacore/metacore/manifest"
	"github.com/metacore/metacore/permission"
	"github.com/metacore/metacore/security"
	"github.com/metacore/metacore/xlsx"
)

//go:embed manifest.json
var manifestJSON []byte

type tenant struct {
	id, authorization string
	tickets           []string
}

type dataset struct {
	secret  string
	tenants []tenant
	version string
}

// The tenants' rows are interleaved on disk, as they would be after real use.
const fillSQL = `INSERT INTO addon_bench.tickets (organization_id, subject, status, priority, body, due_at, created_at, updated_at)
SELECT orgs[1 + n % cardinality(orgs)], 'Ticket ' || n || ': ' || md5(n::text),
	(ARRAY['open', 'pending', 'resolved'])[1 + n % 3], 'normal', repeat('Lorem ipsum dolor sit amet. ', 4),
	at + interval '7 days', at, at
FROM generate_series(1, ?) n, LATERAL (SELECT now() - (? - n) * interval '1 second' AS at) t,
	(SELECT array_agg(organization_id) AS orgs FROM metacore_installations) o`

// load installs the addon for each tenant, gives its user a role of the
// tenant's own, and fills the table.
func load(ctx context.Context, databaseURL string, o options) (_ *dataset, err error) {
	data := &dataset{secret: rand.Text() + rand.Text()}
	app, db, err := openKernel(ctx, databaseURL, data.secret)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, app.Close()) }()
	parsed, err := manifest.Parse(manifestJSON)
	if err != nil {
		return nil, err
	}
	// Only the measurement of growth sorts on due_at.
	parsed.ModelDefinitions[0].Columns[4].Index = o.growth > 0
	copies := copiesOf(parsed, o.models)
	for range o.tenants {
		user := auth.User{ID: uuid.New(), OrganizationID: uuid.New()}
		_, _, installErr := app.Installer.InstallContext(ctx, user.OrganizationID, &installer.Bundle{Manifest: *parsed})
		for _, m := range copies {
			_, _, err := app.Installer.InstallContext(ctx, user.OrganizationID, &installer.Bundle{Manifest: m})
			installErr = errors.Join(installErr, err)
		}
		token, signErr := auth.Sign([]byte(data.secret), user, 24*time.Hour)
		if err := errors.Join(installErr, signErr, makeAgent(ctx, app, user, copies)); err != nil {
			return nil, err
		}
		data.tenants = append(data.tenants, tenant{id: user.OrganizationID.String(), authorization: "Bearer " + token})
	}
	db = db.WithContext(ctx)
	err = errors.Join(
		db.Exec(fillSQL, o.rows, o.rows).Error,
		db.Exec("CHECKPOINT").Error, // VACUUM skips rows whose commit is not on disk yet
		db.Exec("VACUUM ANALYZE addon_bench.tickets").Error,
		db.Exec("CHECKPOINT").Error,
		db.Raw("SHOW server_version").Scan(&data.version).Error,
	)
	for i := range data.tenants {
		t := &data.tenants[i]
		err = errors.Join(err, db.Raw("SELECT id::text FROM addon_bench.tickets WHERE organization_id = ?", t.id).Scan(&t.tickets).Error)
	}
	return data, err
}

// copiesOf returns addons that have that many empty copies of the model between them.
func copiesOf(original *manifest.Manifest, models int) (addons []manifest.Manifest) {
	const perAddon = 100
	for n := range models {
		if n%perAddon == 0 {
			addons = append(addons, manifest.Manifest{Key: "copies" + strconv.Itoa(len(addons)), Name: original.Name, Version: original.Version})
		}
		model, last := original.ModelDefinitions[0], &addons[len(addons)-1]
		model.TableName, model.ModelKey = copyName(n), ""
		last.ModelDefinitions = append(last.ModelDefinitions, model)
	}
	return addons
}

func makeAgent(ctx context.Context, app *host.App, user auth.User, copies []manifest.Manifest) error {
	permissions := []permission.Capability{"tickets.read", "tickets.create", "tickets.update"}
	for _, m := range copies {
		for _, model := range m.ModelDefinitions {
			permissions = append(permissions, permission.Capability(model.TableName+".read"))
		}
	}
	owner := auth.User{ID: uuid.New(), OrganizationID: user.OrganizationID, Roles: []string{"owner"}}
	role, err := app.Roles.Create(ctx, owner, permission.RoleChange{Name: new("Agent"), Permissions: permissions})
	if err == nil {
		_, _, err = app.Roles.Assign(ctx, owner, user.ID, role.ID)
	}
	return err
}

func openKernel(ctx context.Context, databaseURL, secret string, adjust ...func(*host.AppConfig)) (*host.App, *gorm.DB, error) {
	db, err := host.OpenDB(databaseURL)
	if err != nil {
		return nil, nil, err
	}
	pool, err := db.DB()
	if err != nil {
		return nil, nil, err
	}
	pool.SetMaxOpenConns(poolSize)
	slog.SetLogLoggerLevel(slog.LevelWarn)
	cfg := host.AppConfig{DB: db, JWTSecret: []byte(secret), Workbooks: xlsx.Format{}, Enforcement: new(security.ModeEnforce)}
	for _, change := range adjust {
		change(&cfg)
	}
	app, err := host.NewAppContext(ctx, cfg)
	return app, db, err
}
