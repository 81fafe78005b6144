package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"regexp"
	"strconv"
	"time"

	"github.com/valyala/fasthttp"
)

const (
	ticketsPath  = "/api/dynamic/tickets"
	tenantHeader = "X-Tenant"
)

// operation fills in a request for a tenant. The servers on PostgreSQL get the same bytes.
type operation struct {
	name    string
	status  int
	prepare func(request *fasthttp.Request, t *tenant, random *rand.Rand)
}

// Create comes last, so that the reads see the table as it was loaded.
var operations = []operation{
	{"List 25 with total", fasthttp.StatusOK, func(request *fasthttp.Request, _ *tenant, _ *rand.Rand) {
		request.SetRequestURI(ticketsPath + "?per_page=25")
	}},
	{"Get", fasthttp.StatusOK, func(request *fasthttp.Request, t *tenant, random *rand.Rand) {
		request.SetRequestURI(ticketsPath + "/" + t.tickets[random.IntN(len(t.tickets))])
	}},
	{"Create", fasthttp.StatusCreated, func(request *fasthttp.Request, _ *tenant, random *rand.Rand) {
		post(request, ticketsPath, "", random)
	}},
}

// post asks for a new ticket, with more members before the usual ones.
func post(request *fasthttp.Request, path, members string, random *rand.Rand) {
	request.SetRequestURI(path)
	request.Header.SetMethod(fasthttp.MethodPost)
	request.Header.SetContentType("application/json")
	request.SetBodyString(`{` + members + `"subject":"Printer ` + strconv.Itoa(random.Int()) + ` is on fire","priority":"high",` +
		`"body":"It began after the last update, and the smoke is getting thicker.","due_at":"2030-01-02T03:04:05Z"}`)
}

// client is one connection to one server.
type client struct {
	fasthttp.HostClient
	random   *rand.Rand
	request  fasthttp.Request
	response fasthttp.Response
}

func newClient(s *server, round, number uint64) *client {
	return &client{HostClient: fasthttp.HostClient{Addr: s.address, ReadBufferSize: 32 << 10, ReadTimeout: time.Minute}, random: rand.New(rand.NewPCG(round, number))}
}

func (c *client) call(data *dataset, op operation) error {
	t := &data.tenants[c.random.IntN(len(data.tenants))]
	c.request.Reset()
	op.prepare(&c.request, t, c.random)
	c.request.SetHost(c.Addr)
	c.request.Header.Set(fasthttp.HeaderAuthorization, t.authorization)
	c.request.Header.Set(tenantHeader, t.id)
	if err := c.Do(&c.request, &c.response); err != nil {
		return err
	}
	if c.response.StatusCode() != op.status {
		return fmt.Errorf("status %d: %s", c.response.StatusCode(), c.response.Body())
	}
	return nil
}

// over has a server answer the operation. Any wrong status fails the run.
func (op operation) over(s *server, data *dataset) contender {
	return func(round, number uint64) worker {
		c := newClient(s, round, number)
		return worker{close: c.CloseIdleConnections, call: func(context.Context) error {
			if err := c.call(data, op); err != nil {
				return fmt.Errorf("%s on the %s: %w", op.name, s.name, err)
			}
			return nil
		}}
	}
}

// generated matches what differs between any two created rows.
var generated = regexp.MustCompile(`"(id|created_at|updated_at)":"[^"]+"`)

// checkSameAnswers makes sure that the two servers do the same work.
func checkSameAnswers(data *dataset, rival, kernel *server) error {
	for _, op := range operations {
		var answers [2]string
		for i, s := range []*server{rival, kernel} {
			c := newClient(s, 0, 0)
			if err := c.call(data, op); err != nil {
				return fmt.Errorf("%s on the %s: %w", op.name, s.name, err)
			}
			c.CloseIdleConnections()
			if answers[i] = string(c.response.Body()); op.status == fasthttp.StatusCreated {
				answers[i] = generated.ReplaceAllString(answers[i], "$1")
			}
		}
		if answers[0] != answers[1] {
			return fmt.Errorf("%s differs:\n%s: %s\nkernel: %s", op.name, rival.name, answers[0], answers[1])
		}
	}
	return nil
}
