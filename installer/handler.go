package installer

import (
	"bytes"
	"strconv"

	"github.com/gofiber/fiber/v2"

	"github.com/metacore/metacore/auth"
	"github.com/metacore/metacore/internal/httpx"
	"github.com/metacore/metacore/modelbase"
	"github.com/metacore/metacore/permission"
)

func (i *Installer) mount(router fiber.Router) {
	gate := func(action string) fiber.Handler {
		return i.k.Gate.Require(permission.Cap("modules", action))
	}
	router.Post("/addons", i.servePublish)
	router.Get("/addons", gate("list"), i.serveCatalogue)
	router.Post("/modules", gate("install"), i.serveInstall)
	router.Get("/modules", gate("list"), i.serveInstallations)
	router.Get("/modules/:key", gate("list"), i.serveInstallation)
	router.Patch("/modules/:key", gate("configure"), i.serveConfigure)
	router.Post("/modules/:key/retry", gate("install"), i.serveRetry)
	router.Post("/modules/:key/rotate-secret", gate("install"), i.k.Keys.Middleware, i.serveRotateSecret)
	router.Delete("/modules/:key", gate("uninstall"), i.serveUninstall)
}

func (i *Installer) servePublish(c *fiber.Ctx) error {
	if err := permission.RequireOperator(auth.UserFrom(c)); err != nil {
		return err
	}
	publish, dryRun := i.Publish, false
	// Guessing could publish what the operator meant only to try.
	if c.Context().QueryArgs().Has("dry_run") {
		var err error
		if dryRun, err = strconv.ParseBool(c.Query("dry_run", "true")); err != nil {
			return modelbase.Errorf(modelbase.CodeBadRequest, "dry_run must be true or false")
		} else if dryRun {
			publish = i.Plan
		}
	}
	body, err := httpx.Body(c, i.k.Limits.BundleBytes)
	if err != nil {
		return err
	}
	bundle, err := Loader{i.k.Limits}.Read(bytes.NewReader(body))
	if err != nil {
		return err
	}
	report, err := publish(c.UserContext(), bundle)
	if err != nil {
		return err
	}
	return httpx.Data(c, httpx.CreatedIf(report.Changed && !dryRun), report)
}

func (i *Installer) serveCatalogue(c *fiber.Ctx) error {
	addons, err := i.Addons(c.UserContext())
	return httpx.Answer(c, addons, err)
}
