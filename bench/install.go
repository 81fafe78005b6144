package main

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/url"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/metacore/metacore/examples/addons"
	"github.com/metacore/metacore/host"
	"github.com/metacore/metacore/installer"
	"github.com/metacore/metacore/localpg"
	"github.com/metacore/metacore/manifest"
)

// early is the tenant whose install a late one is compared with.
const early = 10

// runInstalls compares the cost of installing for an early and for a late tenant.
func runInstalls(ctx context.Context, o options, out io.Writer) (err error) {
	database, err := localpg.Start(ctx, localpg.Config{Settings: map[string]string{"synchronous_commit": fmt.Sprint(o.synchronousCommit)}})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, database.Stop()) }()
	folder, folderErr := fs.Sub(addons.Files, "crm")
	bundle, loadErr := installer.LoadFS(folder)
	if err := errors.Join(folderErr, loadErr); err != nil {
		return err
	}
	report := fmt.Sprintf("| Isolation | Tenant %d, ms | Tenant %d, ms | Ratio |\n|---|--:|--:|--:|\n", early, o.installs)
	for _, isolation := range []manifest.Isolation{manifest.IsolationShared, manifest.IsolationSchemaPerTenant} {
		bundle.Manifest.TenantIsolation = isolation
		line, err := compareInstalls(ctx, o, database.URL, bundle)
		if err != nil {
			return fmt.Errorf("%s: %w", isolation, err)
		}
		report += line
	}
	_, err = io.WriteString(out, report)
	return err
}

// compareInstalls keeps one database at each size, and alternates between them, so
// that drift in the machine weighs on both alike.
func compareInstalls(ctx context.Context, o options, serverURL string, bundle *installer.Bundle) (_ string, err error) {
	var sites [2]*site
	for n, tenants := range []int{early, o.installs} {
		if sites[n], err = newSite(ctx, serverURL, bundle, tenants-1); err != nil {
			return "", err
		}
		defer func() { err = errors.Join(err, sites[n].close()) }()
	}
	var times [2][]float64
	var ratios []float64
	for round := range o.rounds {
		for _, n := range []int{round % 2, 1 - round%2} {
			took, err := sites[n].timeNext(ctx)
			if err != nil {
				return "", err
			}
			times[n] = append(times[n], took.Seconds()*1000)
		}
		ratios = append(ratios, times[1][round]/times[0][round])
	}
	return fmt.Sprintf("| %s | %.1f | %.1f | %.2f |\n", bundle.Manifest.TenantIsolation, median(times[0]), median(times[1]), median(ratios)), nil
}

// site is a kernel on a database of its own.
type site struct {
	*installer.Installer
	bundle *installer.Bundle
	close  func() error
}

func newSite(ctx context.Context, serverURL string, bundle *installer.Bundle, tenants int) (*site, error) {
	address, addressErr := url.Parse(serverURL)
	server, serverErr := host.OpenDB(serverURL)
	if err := errors.Join(addressErr, serverErr); err != nil {
		return nil, err
	}
	name := "bench_" + strings.ToLower(rand.Text())
	if err := server.WithContext(ctx).Exec("CREATE DATABASE " + name).Error; err != nil {
		return nil, err
	}
	address.Path = "/" + name
	app, _, err := openKernel(ctx, address.String(), rand.Text()+rand.Text())
	if err != nil {
		return nil, err
	}
	s := &site{app.Installer, bundle, app.Close}
	for range tenants {
		if _, err := s.install(ctx); err != nil {
			return nil, errors.Join(err, s.close())
		}
	}
	return s, nil
}

// install uses time-ordered ids, whose schema names collide the most.
func (s *site) install(ctx context.Context) (uuid.UUID, error) {
	org := uuid.Must(uuid.NewV7())
	_, secret, err := s.InstallContext(ctx, org, s.bundle)
	if err == nil && secret == nil {
		err = errors.New("nothing was installed")
	}
	return org, err
}

// timeNext installs for one more tenant, and takes that away again.
func (s *site) timeNext(ctx context.Context) (time.Duration, error) {
	start := time.Now()
	org, err := s.install(ctx)
	took := time.Since(start)
	if err == nil {
		_, err = s.Uninstall(ctx, org, s.bundle.Manifest.Key, installer.UninstallHard)
	}
	return took, err
}
