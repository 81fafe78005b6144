package installer

import (
	"cmp"
	"errors"
	"io"
	"slices"

	"github.com/gofiber/fiber/v2"
	"github.com/google/uuid"

	"github.com/metacore/metacore/auth"
	"github.com/metacore/metacore/internal/httpx"
	"github.com/metacore/metacore/internal/jsonx"
	"github.com/metacore/metacore/modelbase"
	"github.com/metacore/metacore/permission"
)

// addressed returns the caller's tenant, and the addon in the path.
func addressed(c *fiber.Ctx) (uuid.UUID, string) {
	return auth.UserFrom(c).GetOrganizationID(), httpx.Param(c, "key")
}

func (i *Installer) serveInstallations(c *fiber.Ctx) error {
	org, _ := addressed(c)
	all, err := i.Installations(c.UserContext(), org)
	return httpx.Answer(c, all, err)
}

func (i *Installer) serveInstallation(c *fiber.Ctx) error {
	org, key := addressed(c)
	installation, err := i.Installation(c.UserContext(), org, key)
	return httpx.Answer(c, installation, err)
}

func withSecret(c *fiber.Ctx, status int, installation *Installation, secret []byte) error {
	c.Set(fiber.HeaderCacheControl, "no-store")
	return httpx.Data(c, status, struct {
		*Installation
		Secret string `json:"secret,omitempty"`
	}{installation, string(secret)})
}

func (i *Installer) serveInstall(c *fiber.Ctx) error {
	body, err := httpx.Object(c, &i.k.Limits)
	if err != nil {
		return err
	}
	key, err := jsonx.Unquote(body["key"])
	if err != nil || key == "" {
		return modelbase.FieldErrors{"key": {{Code: "required", Reason: "is required, as text"}}}.Err()
	}
	org, _ := addressed(c)
	installation, secret, err := i.InstallPublished(c.UserContext(), org, key)
	if err != nil {
		return err
	}
	return withSecret(c, httpx.CreatedIf(secret != nil), installation, secret)
}

func (i *Installer) serveRotateSecret(c *fiber.Ctx) error {
	org, key := addressed(c)
	installation, secret, err := i.RotateSecret(c.UserContext(), org, key)
	if err != nil {
		return err
	}
	return withSecret(c, fiber.StatusOK, installation, secret)
}

func (i *Installer) serveConfigure(c *fiber.Ctx) error {
	body, err := httpx.Object(c, &i.k.Limits)
	if err != nil {
		return err
	}
	problems := modelbase.FieldErrors{}
	text := func(name string) string {
		value, err := jsonx.Unquote(body[name])
		if body[name] != nil && (err != nil || value == "") {
			problems[name] = []modelbase.FieldError{{Code: "invalid_type", Reason: "must be text, and not empty"}}
		}
		return value
	}
	version, configuration := text("version"), Configuration{Status: Status(text("status")), Settings: body["settings"]}
	for name := range body {
		if !slices.Contains([]string{"status", "settings", "version"}, name) && len(problems) < 10 {
			problems[name] = []modelbase.FieldError{{Code: "unknown_field", Reason: "is not status, settings or version"}}
		}
	}
	if configuration.check(problems); len(problems) > 0 {
		return problems.Err()
	}
	org, key := addressed(c)
	if version != "" {
		if _, err := i.Upgrade(c.UserContext(), org, key, version); err != nil {
			return err
		}
	}
	installation, err := i.Configure(c.UserContext(), org, key, configuration)
	return httpx.Answer(c, installation, err)
}

func (i *Installer) serveRetry(c *fiber.Ctx) error {
	ctx := c.UserContext()
	org, key := addressed(c)
	e, err := i.entry(ctx, key)
	whose := org
	if err == nil && !e.PerTenant {
		whose, err = uuid.Nil, permission.RequireOperator(auth.UserFrom(c))
	}
	if err == nil {
		_, err = i.Retry(ctx, key, whose)
	}
	if err != nil {
		return err
	}
	installation, err := i.Installation(ctx, org, key)
	if !errors.Is(err, modelbase.ErrNotFound) {
		return httpx.Answer(c, installation, err)
	}
	// The operator's own tenant need not have the addon.
	addons, err := i.Addons(ctx)
	if n := slices.IndexFunc(addons, func(a Addon) bool { return a.Key == key }); n >= 0 {
		return httpx.Answer(c, addons[n], err)
	}
	return cmp.Or(err, notInstalled(key))
}

func (i *Installer) serveUninstall(c *fiber.Ctx) error {
	org, key := addressed(c)
	switch mode := UninstallMode(c.Query("mode", string(UninstallSoft))); mode {
	case "export":
		return i.serveExport(c, org, key)
	case UninstallSoft, UninstallHard:
		installation, err := i.Uninstall(c.UserContext(), org, key, mode)
		return httpx.Answer(c, installation, err)
	default:
		return modelbase.Errorf(modelbase.CodeBadRequest, "mode must be soft, hard or export")
	}
}

// serveExport keeps the data, since a download can break.
func (i *Installer) serveExport(c *fiber.Ctx, org uuid.UUID, key string) error {
	if err := i.k.Gate.CheckWhole(c.UserContext(), auth.UserFrom(c), key); err != nil {
		return err
	}
	return httpx.Download(c, key+"-export.zip", "application/zip", func(w io.Writer) error {
		if err := i.Export(c.UserContext(), org, key, w); err != nil {
			return err
		}
		_, err := i.Uninstall(c.UserContext(), org, key, UninstallSoft)
		return err
	})
}
