package installer

import (
	"bytes"

	"github.com/gofiber/fiber/v2"

	"github.com/metacore/metacore/auth"
	"github.com/metacore/metacore/internal/httpx"
	"github.com/metacore/metacore/internal/jsonx"
	"github.com/metacore/metacore/manifest"
	"github.com/metacore/metacore/modelbase"
	"github.com/metacore/metacore/permission"
)

// Mount adds /addons and /modules to an authenticated router. host.App.Mount calls it.
func (i *Installer) Mount(router fiber.Router) {
	gate := func(action string) fiber.Handler {
		return i.cfg.Permission.Gate(auth.UserFrom, permission.Cap("modules", action))
	}
	router.Post("/addons", i.servePublish)
	router.Get("/addons", gate("list"), i.serveCatalogue)
	router.Post("/modules", gate("install"), i.serveInstall)
	router.Get("/modules/:key?", gate("list"), i.serveInstallations)
}

// listing is an addon as the catalogue shows it.
type listing struct {
	Key          string                `json:"key"`
	Name         string                `json:"name"`
	Description  string                `json:"description,omitempty"`
	Version      string                `json:"version"`
	Capabilities []manifest.Capability `json:"capabilities"`
	Warnings     []manifest.Problem    `json:"warnings,omitempty"`
}

func listingOf(m manifest.Manifest) listing {
	return listing{
		Key: m.Key, Name: m.Name, Description: m.Description, Version: m.Version,
		Capabilities: append([]manifest.Capability{}, m.Capabilities...),
	}
}

func (i *Installer) servePublish(c *fiber.Ctx) error {
	if err := permission.RequireOperator(auth.UserFrom(c)); err != nil {
		return err
	}
	// Ignoring it would publish what the operator meant only to try.
	if dryRun := c.Query("dry_run"); dryRun != "" && dryRun != "false" {
		return modelbase.Errorf(modelbase.CodeBadRequest, "dry_run is not supported")
	}
	body, err := httpx.Body(c, i.cfg.Limits.ManifestBytes)
	if err != nil {
		return err
	}
	if bytes.HasPrefix(body, []byte("PK")) || bytes.HasPrefix(body, []byte("\x1f\x8b")) {
		return modelbase.Errorf(modelbase.CodeBadRequest, "archives are not supported; send the manifest itself")
	}
	bundle, err := parseBundle(body, i.cfg.Limits)
	if err != nil {
		return err
	}
	changed, err := i.Publish(c.UserContext(), bundle)
	if err != nil {
		return err
	}
	answer := listingOf(bundle.Manifest)
	answer.Warnings = bundle.Manifest.Warnings()
	return httpx.Data(c, createdIf(changed), answer)
}

func createdIf(created bool) int {
	if created {
		return fiber.StatusCreated
	}
	return fiber.StatusOK
}

func (i *Installer) serveCatalogue(c *fiber.Ctx) error {
	if err := i.cfg.Registry.Sync(c.UserContext()); err != nil {
		return err
	}
	listings := []listing{}
	for _, addon := range i.cfg.Registry.Addons() {
		listings = append(listings, listingOf(addon.Manifest))
	}
	return httpx.Data(c, fiber.StatusOK, listings)
}

func (i *Installer) serveInstall(c *fiber.Ctx) error {
	body, err := httpx.Object(c, &i.cfg.Limits)
	if err != nil {
		return err
	}
	key, err := jsonx.Unquote(body["key"])
	if err != nil || key == "" {
		return modelbase.FieldErrors{"key": {{Code: "required", Reason: "is required, as text"}}}.Err()
	}
	installation, secret, err := i.InstallPublished(c.UserContext(), auth.UserFrom(c).GetOrganizationID(), key)
	if err != nil {
		return err
	}
	c.Set(fiber.HeaderCacheControl, "no-store")
	return httpx.Data(c, createdIf(secret != nil), struct {
		*Installation
		Secret string `json:"secret,omitempty"`
	}{installation, string(secret)})
}

func (i *Installer) serveInstallations(c *fiber.Ctx) error {
	all, err := i.Installations(c.UserContext(), auth.UserFrom(c).GetOrganizationID())
	if err != nil {
		return err
	}
	key := c.Params("key")
	if key == "" {
		return httpx.Data(c, fiber.StatusOK, all)
	}
	installation := withKey(all, key)
	if installation == nil {
		return modelbase.Errorf(modelbase.CodeNotFound, "addon %q is not installed", key)
	}
	return httpx.Data(c, fiber.StatusOK, installation)
}
