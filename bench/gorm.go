package main

import (
	"cmp"
	"context"
	"crypto/rand"
	"database/sql"
	"errors"
	"net"
	"net/url"
	"time"
	"unicode/utf8"

	"github.com/gofiber/fiber/v2"
	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"
	"gorm.io/driver/postgres"
	"gorm.io/gorm"
	"gorm.io/gorm/logger"
)

// The GORM handler is the usual way to use row-level security: a transaction, SET LOCAL, and the
// query. It trusts a header for the tenant, and logs in under the policy, so that it has no role to set.
type gormHandler struct{ db *gorm.DB }

type ticket struct {
	ID             uuid.UUID      `json:"id"`
	OrganizationID uuid.UUID      `json:"organization_id"`
	Subject        string         `json:"subject"`
	Status         string         `json:"status"`
	Priority       string         `json:"priority"`
	Body           *string        `json:"body"`
	DueAt          *time.Time     `json:"due_at"`
	CreatedAt      time.Time      `json:"created_at"`
	UpdatedAt      time.Time      `json:"updated_at"`
	DeletedAt      gorm.DeletedAt `json:"deleted_at"`
}

func (ticket) TableName() string { return "addon_bench.tickets" }

type pageMeta struct {
	Total    int64 `json:"total"`
	Page     int   `json:"page"`
	PerPage  int   `json:"per_page"`
	LastPage int64 `json:"last_page"`
}

type envelope[T any] struct {
	Success bool      `json:"success"`
	Data    T         `json:"data"`
	Meta    *pageMeta `json:"meta,omitempty"`
}

// policedLogin makes a login that the request role's policy binds, and returns its URL.
func policedLogin(ctx context.Context, databaseURL string) (string, error) {
	address, addressErr := url.Parse(databaseURL)
	conn, err := pgx.Connect(ctx, databaseURL)
	if err := errors.Join(addressErr, err); err != nil {
		return "", err
	}
	address.User = url.UserPassword("handler", rand.Text())
	password, _ := address.User.Password()
	_, err = conn.Exec(ctx, `DO $$ BEGIN EXECUTE 'CREATE ROLE handler LOGIN PASSWORD ''`+password+`'' IN ROLE '
		|| (SELECT rolname FROM pg_roles WHERE starts_with(rolname, 'metacore_request_')); END $$`)
	return address.String(), errors.Join(err, conn.Close(ctx))
}

func newGORM(_ context.Context, databaseURL string) (func(net.Listener) error, error) {
	time.Local = time.UTC
	pool, err := sql.Open("pgx", databaseURL)
	if err != nil {
		return nil, err
	}
	pool.SetMaxOpenConns(poolSize)
	pool.SetMaxIdleConns(poolSize)
	// pgx prepares and caches the statements.
	db, err := gorm.Open(postgres.New(postgres.Config{Conn: pool}), &gorm.Config{Logger: logger.Discard, SkipDefaultTransaction: true})
	h, app := gormHandler{db}, fiber.New(fiber.Config{DisableStartupMessage: true})
	app.Get(ticketsPath, h.list)
	app.Get(ticketsPath+"/:id", h.get)
	app.Post(ticketsPath, h.create)
	return app.Listener, err
}

func (h gormHandler) asTenant(c *fiber.Ctx, work func(tx *gorm.DB, org uuid.UUID) error) error {
	org, err := uuid.Parse(c.Get(tenantHeader))
	if err != nil {
		return fiber.ErrBadRequest
	}
	return h.db.Transaction(func(tx *gorm.DB) error {
		// This is the SET LOCAL that takes a parameter.
		if err := tx.Exec("SELECT set_config('app.current_org', ?, true)", org.String()).Error; err != nil {
			return err
		}
		return work(tx, org)
	})
}

func (h gormHandler) list(c *fiber.Ctx) error {
	rows, meta := []ticket{}, pageMeta{Page: 1, PerPage: 25}
	err := h.asTenant(c, func(tx *gorm.DB, org uuid.UUID) error {
		own := tx.Model(&ticket{}).Where("organization_id = ?", org).Session(&gorm.Session{})
		// GORM's Limit is a parameter, under which PostgreSQL plans each time.
		return errors.Join(own.Count(&meta.Total).Error, own.Order("created_at DESC, id DESC LIMIT 25").Find(&rows).Error)
	})
	if meta.LastPage = max((meta.Total+24)/25, 1); err != nil {
		return err
	}
	return c.JSON(envelope[[]ticket]{true, rows, &meta})
}

func (h gormHandler) get(c *fiber.Ctx) error {
	var row ticket
	err := h.asTenant(c, func(tx *gorm.DB, org uuid.UUID) error {
		return tx.Find(&row, "organization_id = ? AND id = ?", org, c.Params("id")).Error
	})
	if err != nil || row.ID == uuid.Nil {
		return cmp.Or(err, error(fiber.ErrNotFound))
	}
	return c.JSON(envelope[ticket]{Success: true, Data: row})
}

func (h gormHandler) create(c *fiber.Ctx) error {
	var row ticket
	if c.BodyParser(&row) != nil || row.Subject == "" || utf8.RuneCountInString(row.Subject) > 200 {
		return fiber.ErrBadRequest
	}
	err := h.asTenant(c, func(tx *gorm.DB, org uuid.UUID) error {
		row.ID, row.OrganizationID, row.Status, row.Priority = uuid.Must(uuid.NewV7()), org, cmp.Or(row.Status, "open"), cmp.Or(row.Priority, "normal")
		return tx.Create(&row).Error
	})
	if err != nil {
		return err
	}
	return c.Status(fiber.StatusCreated).JSON(envelope[ticket]{Success: true, Data: row})
}
