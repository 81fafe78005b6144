package installer

import (
	"archive/zip"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/google/uuid"
	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/deploy"
	"github.com/metacore/metacore/internal/pg"
)

// exportNotes is the name, in an export, of the file that says what it is. No table's
// file has it, since a slash in a table's name is escaped.
const exportNotes = "metacore/export.json"

// Export writes all that a tenant has of an addon, at one moment, as a zip with a
// JSON array for each table. It holds deleted rows, deprecated columns and tables
// that are not served, and changes nothing.
func (i *Installer) Export(ctx context.Context, orgID uuid.UUID, key string, w io.Writer) error {
	_, err := i.export(ctx, orgID, key, w)
	return err
}

func (i *Installer) export(ctx context.Context, org uuid.UUID, key string, w io.Writer) (tally deploy.Tally, err error) {
	if org == uuid.Nil {
		return nil, errNoTenant
	}
	archive := zip.NewWriter(w)
	err = i.k.DB.Transaction(pg.WithoutTx(ctx), pg.Maintenance(org).Snapshot(), func(ctx context.Context, tx *gorm.DB) error {
		installation, err := requireInstallation(ctx, tx, org, key)
		if err != nil {
			return err
		}
		own, err := deploy.ReadSchema(ctx, tx, key, org)
		if err != nil {
			return err
		}
		rows, err := deploy.RowsOf(ctx, tx, cmp.Or(own, &deploy.Schema{Name: installation.Schema}), org)
		if err != nil {
			return err
		}
		if tally, err = rows.Export(ctx, tx, archive); err != nil {
			return err
		}
		return writeNotes(archive, installation, tally)
	})
	if err != nil {
		return nil, err // left open, the zip cannot pass for a whole one
	}
	if err := i.note(ctx, org, "exported", key, nil); err != nil {
		return nil, err
	}
	return tally, archive.Close()
}

func writeNotes(archive *zip.Writer, installation *Installation, tally deploy.Tally) error {
	notes := struct {
		Format       int              `json:"format"`
		ExportedAt   time.Time        `json:"exported_at"`
		Installation *Installation    `json:"installation"`
		Rows         map[string]int64 `json:"rows"`
	}{1, time.Now().UTC(), installation, map[string]int64{}}
	for table, sum := range tally {
		notes.Rows[table] = sum.Rows
	}
	file, err := archive.CreateHeader(&zip.FileHeader{Name: exportNotes, Method: zip.Deflate, Modified: notes.ExportedAt})
	if err != nil {
		return err
	}
	encoder := json.NewEncoder(file)
	encoder.SetIndent("", "  ")
	return encoder.Encode(notes)
}

// ExportAndUninstall uninstalls softly, so that writes stop, and exports to a new
// file. Once that is on the disk it destroys the data, if that is still exactly what
// the file holds. After any failure the data is kept.
func (i *Installer) ExportAndUninstall(ctx context.Context, orgID uuid.UUID, key, name string) (*Installation, error) {
	ctx = pg.WithoutTx(ctx)
	file, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return nil, err
	}
	installation, err := i.change(ctx, orgID, key, func(ctx context.Context, tx *gorm.DB, installation *Installation) error {
		if installation.chosen == statusPending {
			return nil
		}
		return i.retire(ctx, tx, installation)
	})
	if err != nil {
		return nil, errors.Join(err, file.Close(), os.Remove(name))
	}
	tally, err := i.export(ctx, orgID, key, file)
	if err = errors.Join(err, file.Sync(), file.Close()); err == nil {
		syncFolder(filepath.Dir(name))
		err = i.erase(ctx, orgID, key, tally, func(now *Installation) error {
			if now == nil || now.isLive() {
				return conflict("%q was installed again or purged meanwhile", key)
			}
			return nil
		})
	} else {
		err = errors.Join(err, os.Remove(name))
	}
	if err != nil {
		return nil, fmt.Errorf("the addon is uninstalled and its data is kept: %w", err)
	}
	installation.Status = StatusDeleted
	return installation, nil
}

// syncFolder makes a new file's name last too, on the systems that can.
func syncFolder(name string) {
	if folder, err := os.Open(name); err == nil {
		_, _ = folder.Sync(), folder.Close()
	}
}
