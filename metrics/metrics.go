// Package metrics gives an App's figures to Prometheus. No label holds a tenant, a user or
// anything else that callers choose.
package metrics

import (
	"github.com/gofiber/fiber/v2"
	"github.com/gofiber/fiber/v2/middleware/adaptor"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/metacore/metacore/host"
)

// Collector is a prometheus.Collector for one App.
type Collector struct {
	app *host.App
}

// New returns an App's Collector.
func New(app *host.App) *Collector { return &Collector{app: app} }

var (
	violations = prometheus.NewDesc("metacore_capability_violations_total", "Attempts at what an addon has not declared.", []string{"addon", "kind", "mode"}, nil)
	dropped    = prometheus.NewDesc("metacore_events_dropped_total", "Events that found a subscriber's queue full.", nil, nil)
)

// Describe is part of prometheus.Collector.
func (c *Collector) Describe(to chan<- *prometheus.Desc) {
	to <- violations
	to <- dropped
}

// Collect is part of prometheus.Collector.
func (c *Collector) Collect(to chan<- prometheus.Metric) {
	for v, count := range c.app.Enforcer.Violations() {
		to <- prometheus.MustNewConstMetric(violations, prometheus.CounterValue, float64(count), v.Addon, v.Kind, v.Mode.String())
	}
	to <- prometheus.MustNewConstMetric(dropped, prometheus.CounterValue, float64(c.app.Bus.Dropped()))
}

// Handler serves these metrics with those of Go and of the process. It checks no token.
func (c *Collector) Handler() fiber.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(c, collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	return adaptor.HTTPHandler(promhttp.HandlerFor(registry, promhttp.HandlerOpts{}))
}
