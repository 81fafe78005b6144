// Package metrics gives an App's figures to Prometheus. No label holds a tenant, a user or
// anything else that callers choose.
package metrics

import (
	"strconv"
	"strings"
	"time"

	"github.com/gofiber/fiber/v2"
	"github.com/gofiber/fiber/v2/middleware/adaptor"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/metacore/metacore/host"
)

// Collector is a prometheus.Collector for one App.
type Collector struct {
	app      *host.App
	requests *prometheus.HistogramVec
}

// New returns an App's Collector.
func New(app *host.App) *Collector {
	return &Collector{app: app, requests: prometheus.NewHistogramVec(prometheus.HistogramOpts{
		Name: "metacore_request_duration_seconds", Help: "Requests, by the pattern of their route.",
		Buckets: []float64{0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10},
	}, []string{"method", "route", "status"})}
}

// Middleware times the requests after it.
func (c *Collector) Middleware(request *fiber.Ctx) error {
	start := time.Now()
	if err := request.Next(); err != nil {
		// The status is not known until the error has been answered.
		if err := request.App().ErrorHandler(request, err); err != nil {
			return err
		}
	}
	// A request that matches nothing has the route of the last middleware.
	c.requests.WithLabelValues(strings.Clone(request.Method()), strings.Clone(request.Route().Path), strconv.Itoa(request.Response().StatusCode())).Observe(time.Since(start).Seconds())
	return nil
}

var violations = prometheus.NewDesc("metacore_capability_violations_total", "Attempts at what an addon has not declared.", []string{"addon", "kind", "mode"}, nil)

// Describe is part of prometheus.Collector.
func (c *Collector) Describe(to chan<- *prometheus.Desc) {
	to <- violations
	c.requests.Describe(to)
	for _, metric := range c.figures() {
		to <- metric.Desc()
	}
}

// Collect is part of prometheus.Collector.
func (c *Collector) Collect(to chan<- prometheus.Metric) {
	for v, count := range c.app.Enforcer.Violations() {
		to <- prometheus.MustNewConstMetric(violations, prometheus.CounterValue, float64(count), v.Addon, v.Kind, v.Mode.String())
	}
	c.requests.Collect(to)
	for _, metric := range c.figures() {
		to <- metric
	}
}

func (c *Collector) figures() []prometheus.Metric {
	figure := func(name string, value float64, help string) prometheus.Metric {
		kind := prometheus.GaugeValue
		if strings.HasSuffix(name, "_total") {
			kind = prometheus.CounterValue
		}
		return prometheus.MustNewConstMetric(prometheus.NewDesc("metacore_"+name, help, nil, nil), kind, value)
	}
	stats := c.app.Stats()
	return []prometheus.Metric{
		figure("pool_connections_in_use", float64(stats.Pool.InUse), "Database connections that are in use."),
		figure("pool_connections_max", float64(stats.Pool.MaxOpenConnections), "The size of the pool."),
		figure("pool_wait_seconds_total", stats.Pool.WaitDuration.Seconds(), "Time spent waiting for a connection."),
		figure("websockets", float64(c.app.Hub.Sockets()), "Open WebSockets."),
		figure("peers", float64(stats.Peers), "Other replicas that this one hears."),
		figure("peer_gaps_total", float64(stats.Missed), "Times that messages from other replicas may have been lost."),
		figure("events_dropped_total", float64(c.app.Bus.Dropped()), "Events that found a subscriber's queue full."),
	}
}

// Handler serves these metrics with those of Go and of the process. It checks no token.
func (c *Collector) Handler() fiber.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(c, collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	return adaptor.HTTPHandler(promhttp.HandlerFor(registry, promhttp.HandlerOpts{}))
}
