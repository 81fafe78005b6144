package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"
)

// large is one tenant with all the rows.
type large struct {
	options
	*dataset
	databaseURL string
}

// runLarge measures export, cursor paging and import.
func runLarge(ctx context.Context, o options, out io.Writer) (err error) {
	o.rows, o.tenants = o.large, 1
	database, data, err := startLoaded(ctx, o)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, database.Stop()) }()
	l := large{options: o, dataset: data, databaseURL: database.URL}
	for _, measurement := range []func(context.Context, *server) (string, error){l.export("csv"), l.export("json"), l.export("xlsx"), l.deepPage, l.importAgainstCopy} {
		// A process of its own, so that no peak is left over.
		kernel, err := startServer(ctx, kernelName, database.URL, l.secret)
		if err != nil {
			return err
		}
		line, err := measurement(ctx, kernel)
		if err := errors.Join(err, kernel.stop()); err != nil {
			return err
		}
		if _, err := fmt.Fprintln(out, line); err != nil {
			return err
		}
	}
	return nil
}

// send makes a GET, or with a body a POST, and copies the answer to w.
func (l large) send(ctx context.Context, s *server, path string, body []byte, w io.Writer) (int64, error) {
	method := http.MethodGet
	if body != nil {
		method = http.MethodPost
	}
	request, err := http.NewRequestWithContext(ctx, method, "http://"+s.address+"/api/dynamic/tickets"+path, bytes.NewReader(body))
	if err != nil {
		return 0, err
	}
	request.Header.Set("Authorization", l.dataset.tenants[0].authorization)
	answer, err := http.DefaultClient.Do(request)
	if err != nil {
		return 0, err
	}
	defer func() { _ = answer.Body.Close() }() // it was only read
	if answer.StatusCode != http.StatusOK {
		text, _ := io.ReadAll(io.LimitReader(answer.Body, 500))
		return 0, fmt.Errorf("%s answered %s: %s", path, answer.Status, text)
	}
	return io.Copy(w, answer.Body)
}

func (l large) export(format string) func(context.Context, *server) (string, error) {
	return func(ctx context.Context, s *server) (string, error) {
		before, beforeErr := s.megabytes("VmRSS")
		start := time.Now()
		size, err := l.send(ctx, s, "/export?format="+format, nil, io.Discard)
		peak, peakErr := s.megabytes("VmHWM")
		return fmt.Sprintf("Export of %d rows as %s: %.0f MB in %.1f s, adding %.0f MB to the process", l.rows, format, float64(size)/1e6, time.Since(start).Seconds(), peak-before),
			errors.Join(err, beforeErr, peakErr)
	}
}

func (l large) deepPage(ctx context.Context, s *server) (string, error) {
	const stride = 200
	var page struct {
		Meta struct {
			Next string `json:"next_cursor"`
		}
	}
	depth := l.rows * 9 / 10 / stride * stride
	for range depth / stride {
		var answer bytes.Buffer
		_, err := l.send(ctx, s, "?count=false&per_page="+strconv.Itoa(stride)+"&cursor="+page.Meta.Next, nil, &answer)
		if err := errors.Join(err, json.Unmarshal(answer.Bytes(), &page)); err != nil {
			return "", err
		}
	}
	get := func(cursor string) func() error {
		return func() error {
			_, err := l.send(ctx, s, "?count=false&per_page=25&cursor="+cursor, nil, io.Discard)
			return err
		}
	}
	first, deep, ratio, err := alternate(50*l.rounds, get(""), get(page.Meta.Next))
	return fmt.Sprintf("Cursor page at row %d: %.2f ms against the first's %.2f ms, ratio %.2f", depth, deep, first, ratio), err
}

func (l large) importAgainstCopy(ctx context.Context, s *server) (string, error) {
	conn, err := pgx.Connect(ctx, l.databaseURL)
	if err != nil {
		return "", err
	}
	defer func() { _ = conn.Close(ctx) }() // all is committed
	const columns = "subject,status,priority,body,due_at"
	rows, rounds := l.rows/10, (l.rounds+2)/3
	file, copies := []byte(columns+"\n"), make([][]byte, rounds)
	for n := range rows {
		line := fmt.Sprintf("Imported %d,open,normal,\"Lorem ipsum, dolor sit amet.\",2026-05-%02dT10:00:00Z\n", n, 1+n%28)
		file = append(file, line...)
		// COPY is handed its keys, in the order that suits the index best.
		for i := range copies {
			key := uuid.MustParse(fmt.Sprintf("ffffffff-0000-7000-8000-%04x%08x", i, n))
			copies[i] = fmt.Appendf(copies[i], "%s,%s,%s", key, l.dataset.tenants[0].id, line)
		}
	}
	copied, imported, ratio, err := alternate(rounds, func() error {
		_, err := conn.PgConn().CopyFrom(ctx, bytes.NewReader(copies[0]), "COPY addon_bench.tickets (id,organization_id,"+columns+") FROM STDIN (FORMAT csv)")
		copies = copies[1:]
		return err
	}, func() error {
		_, err := l.send(ctx, s, "/import", file, io.Discard)
		return err
	})
	var stored int
	if err == nil {
		err = conn.QueryRow(ctx, "SELECT count(*) FROM addon_bench.tickets").Scan(&stored)
	}
	if want := l.rows + 2*rounds*rows; err == nil && stored != want {
		err = fmt.Errorf("the table has %d rows, not %d", stored, want)
	}
	return fmt.Sprintf("Import of %d rows: %.0f ms against COPY's %.0f ms, ratio %.2f", rows, imported, copied, ratio), err
}
