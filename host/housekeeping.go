package host

import (
	"context"
	"errors"
	"time"
)

// startHousekeeping runs the App's recurring work until Close.
func (a *App) startHousekeeping() {
	ctx, stop := context.WithCancel(context.Background())
	a.stop = stop
	a.every(ctx, time.Second, "cannot write to the audit log", a.Audit.Flush)
	a.every(ctx, 50*time.Millisecond, "cannot learn whether the host's transactions have committed", a.k.DB.Settle)
	a.every(ctx, a.cfg.RetentionInterval, "cannot purge what is past its retention", a.purge)
}

// every logs a failure once, until the job has worked again.
func (a *App) every(ctx context.Context, interval time.Duration, complaint string, job func(context.Context) error) {
	a.running.Go(func() {
		ticker := time.NewTicker(interval)
		defer ticker.Stop()
		for failing := false; ; {
			select {
			case <-ctx.Done():
				return
			case <-ticker.C:
			}
			err := job(ctx)
			if err != nil && !failing && ctx.Err() == nil {
				a.cfg.Logger.WarnContext(ctx, complaint, "error", err)
			}
			failing = err != nil
		}
	})
}

func (a *App) purge(ctx context.Context) error {
	_, entriesErr := a.Audit.Purge(ctx)
	_, tokensErr := a.Apps.PurgeTokens(ctx)
	_, keysErr := a.k.Keys.Purge(ctx)
	var addonsErr error
	if a.cfg.Retention > 0 {
		_, addonsErr = a.Installer.PurgeExpired(ctx, a.cfg.Retention)
	}
	return errors.Join(entriesErr, tokensErr, keysErr, addonsErr)
}
