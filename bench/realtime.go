package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"sync"
	"sync/atomic"

	"github.com/gorilla/websocket"
)

// runRealtime measures what a socket holds, and what live updates cost a create.
func runRealtime(ctx context.Context, o options, out io.Writer) (err error) {
	database, data, err := startLoaded(ctx, o)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, database.Stop()) }()
	report, err := idleSockets(ctx, o, data, database.URL)
	if err != nil {
		return err
	}
	// A database of its own keeps the server without realtime from paying for the other's messages.
	apart, otherData, err := startLoaded(ctx, o)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, apart.Stop()) }()
	var servers [3]*server
	defer func() {
		for _, s := range servers {
			if s != nil {
				err = errors.Join(err, s.stop())
			}
		}
	}()
	if servers[0], err = startServer(ctx, quietName, apart.URL, otherData.secret); err != nil {
		return err
	}
	create := operations[len(operations)-1]
	report += "\n| Creates, with subscribers | Realtime off, requests/s | On, requests/s | Ratio | Lowest and highest ratio |\n|---|--:|--:|--:|--:|\n"
	for _, c := range []struct {
		name            string
		server, sockets int
	}{{"None", 1, 0}, {"One in each tenant", 1, o.tenants}, {"One in each tenant, on another replica", 2, o.tenants}} {
		if servers[c.server] == nil {
			if servers[c.server], err = startServer(ctx, kernelName, database.URL, data.secret); err != nil {
				return err
			}
		}
		hangUp, err := subscribe(ctx, servers[c.server], data, c.sockets)
		if err != nil {
			return err
		}
		line, err := compare(ctx, o, c.name, create.over(servers[0], otherData), create.over(servers[1], data))
		if frames := hangUp(); err != nil || (frames == 0) != (c.sockets == 0) {
			return errors.Join(err, fmt.Errorf("%d sockets got %d frames", c.sockets, frames))
		}
		report += line
	}
	_, err = io.WriteString(out, report)
	return err
}

func idleSockets(ctx context.Context, o options, data *dataset, databaseURL string) (_ string, err error) {
	s, err := startServer(ctx, kernelName, databaseURL, data.secret)
	if err != nil {
		return "", err
	}
	defer func() { err = errors.Join(err, s.stop()) }()
	before, beforeErr := s.megabytes("VmRSS")
	hangUp, err := subscribe(ctx, s, data, o.sockets)
	if err != nil {
		return "", err
	}
	defer hangUp()
	after, afterErr := s.megabytes("VmRSS")
	return fmt.Sprintf("%d idle sockets add %.0f MB to the process, or %.1f KB each\n", o.sockets, after-before, (after-before)*1000/float64(o.sockets)), errors.Join(beforeErr, afterErr)
}

// subscribe opens sockets that follow the tickets, over all tenants. hangUp counts their events.
func subscribe(ctx context.Context, s *server, data *dataset, sockets int) (hangUp func() int64, err error) {
	var conns []*websocket.Conn
	var readers sync.WaitGroup
	var frames atomic.Int64
	hangUp = func() int64 {
		for _, conn := range conns {
			_ = conn.Close() // the measuring is over
		}
		readers.Wait()
		return frames.Load()
	}
	for n := range sockets {
		conn, answer, err := new(websocket.Dialer).DialContext(ctx, "ws://"+s.address+"/api/ws", http.Header{"Authorization": {data.tenants[n%len(data.tenants)].authorization}})
		if err == nil {
			conns = append(conns, conn)
			err = errors.Join(answer.Body.Close(), conn.WriteMessage(websocket.TextMessage, []byte(`{"type":"SUBSCRIBE","models":["tickets"]}`)))
		}
		if err == nil {
			_, _, err = conn.ReadMessage()
		}
		if err != nil {
			hangUp()
			return nil, fmt.Errorf("socket %d: %w", n, err)
		}
		readers.Go(func() {
			for _, _, err := conn.NextReader(); err == nil; _, _, err = conn.NextReader() {
				frames.Add(1)
			}
		})
	}
	return hangUp, nil
}
