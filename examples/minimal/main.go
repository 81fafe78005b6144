// Command minimal is the least host. It publishes the addons in the folders that its arguments name.
package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"net"
	"os"
	"os/signal"
	"syscall"

	"github.com/gofiber/fiber/v2"

	"github.com/metacore/metacore/host"
	"github.com/metacore/metacore/installer"
	"github.com/metacore/metacore/localpg"
)

func main() {
	ctx, _ := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	env := must(host.LoadEnv())
	database := must(localpg.Ensure(ctx, env.DatabaseURL, env.DataDir))
	cfg := env.AppConfig(must(env.OpenDB(database.URL)))
	cfg.Realtime = true
	app := must(host.NewApp(cfg))
	for _, folder := range os.Args[1:] {
		must(app.Installer.Publish(ctx, must(installer.Load(folder))))
	}

	server := fiber.New(app.FiberConfig())
	app.MountOptions(app.Mount(server.Group("/api")))
	listener := must(new(net.ListenConfig).Listen(ctx, "tcp", env.Addr))
	fmt.Printf("Serving http://%s/api\n", listener.Addr())
	if err := errors.Join(app.Serve(ctx, server, listener), app.Close(), database.Stop()); err != nil {
		log.Fatal(err)
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}
