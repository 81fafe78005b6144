package installer

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"

	"github.com/google/uuid"
	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/jsonx"
	"github.com/metacore/metacore/modelbase"
)

// Configuration is a change to an installation. A zero field leaves that as it is.
type Configuration struct {
	// Status is StatusEnabled or StatusDisabled. A disabled addon keeps its data.
	Status Status
	// Settings is a JSON object, which replaces the one before.
	Settings json.RawMessage
}

func (c Configuration) check(problems modelbase.FieldErrors) {
	if c.Status != "" && c.Status != StatusEnabled && c.Status != StatusDisabled {
		problems["status"] = []modelbase.FieldError{{Code: "invalid_option", Reason: "must be enabled or disabled"}}
	}
	if c.Settings == nil {
		return
	}
	if !json.Valid(c.Settings) || bytes.TrimSpace(c.Settings)[0] != '{' {
		problems["settings"] = []modelbase.FieldError{{Code: "invalid_type", Reason: "must be a JSON object"}}
	} else if err := jsonx.CheckStorable(c.Settings); err != nil {
		problems["settings"] = []modelbase.FieldError{{Code: "invalid_type", Reason: err.Error()}}
	}
}

// Configure enables or disables a tenant's addon, with its hooks, and stores its settings.
func (i *Installer) Configure(ctx context.Context, orgID uuid.UUID, key string, c Configuration) (*Installation, error) {
	problems := modelbase.FieldErrors{}
	if c.check(problems); len(problems) > 0 {
		return nil, problems.Err()
	}
	return i.change(ctx, orgID, key, func(ctx context.Context, tx *gorm.DB, installation *Installation) error {
		if err := installation.requireLive(); err != nil {
			return err
		}
		if c.Settings != nil {
			installation.Settings = c.Settings
		}
		status, action := cmp.Or(c.Status, installation.chosen), "configured"
		if status == installation.chosen && c.Settings == nil {
			return nil
		}
		if status != installation.chosen {
			action = string(status)
			if err := i.runHooks(ctx, *installation, status, map[Status]moment{StatusEnabled: onEnable, StatusDisabled: onDisable}[status]); err != nil {
				return err
			}
		}
		return i.update(ctx, tx, installation, action, `status = $3, settings = $4`, string(status), string(installation.Settings))
	})
}

func (in *Installation) requireLive() error {
	switch in.chosen {
	case StatusDeleted:
		return notInstalled(in.Key)
	case statusPending:
		return conflict("the install of %q has not finished", in.Key)
	default:
		return nil
	}
}

// RotateSecret gives an installation a new secret, and voids the old one.
func (i *Installer) RotateSecret(ctx context.Context, orgID uuid.UUID, key string) (installation *Installation, secret []byte, err error) {
	installation, err = i.change(ctx, orgID, key, func(ctx context.Context, tx *gorm.DB, installation *Installation) (err error) {
		if err = installation.requireLive(); err == nil {
			secret, err = i.issueSecret(ctx, tx, installation, "secret_rotated")
		}
		return err
	})
	if err != nil {
		return nil, nil, err
	}
	return installation, secret, nil
}
