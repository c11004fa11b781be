package main

import (
	"fmt"
	"net"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"quench/activities"
)

// serveMetrics serves a host's counts to Prometheus for as long as the process lives.
func serveMetrics(address string, host *activities.Host) error {
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return badInput(fmt.Errorf("--metrics: %w", err))
	}
	registry, s := prometheus.NewRegistry(), &host.Stats
	counter := func(name, help string, labels prometheus.Labels, n *atomic.Int64, unit float64) {
		registry.MustRegister(prometheus.NewCounterFunc(prometheus.CounterOpts{Namespace: "quench", Name: name, Help: help, ConstLabels: labels},
			func() float64 { return float64(n.Load()) * unit }))
	}
	gauge := func(name, help string, read func() float64) {
		registry.MustRegister(prometheus.NewGaugeFunc(prometheus.GaugeOpts{Namespace: "quench", Name: name, Help: help}, read))
	}
	for outcome, n := range map[string]*atomic.Int64{"committed": &s.Committed, "failed": &s.Failed, "interrupted": &s.Interrupted} {
		counter("tasks_total", "Tasks that have ended, by outcome.", prometheus.Labels{"outcome": outcome}, n, 1)
	}
	counter("replicas_total", "Replicas computed.", nil, &s.Replicas, 1)
	counter("slices_total", "Slices of the solver's work, of some milliseconds each.", nil, &s.Slices, 1)
	counter("checkpoints_total", "Checkpoints saved.", nil, &s.Checkpoints, 1)
	counter("compute_seconds_total", "Time for which tasks that have ended held a core.", nil, &s.ComputeNanoseconds, 1e-9)
	gauge("tasks_running", "Tasks in hand.", func() float64 { return float64(s.Running.Load()) })
	gauge("workers", "Tasks that this process can run at once.", func() float64 { return float64(host.Workers()) })
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))

	mux := http.NewServeMux()
	mux.Handle("GET /metrics", promhttp.HandlerFor(registry, promhttp.HandlerOpts{}))
	host.Log.Info("serving metrics", "address", listener.Addr().String())
	go func() {
		err := (&http.Server{Handler: mux, ReadHeaderTimeout: 10 * time.Second}).Serve(listener)
		host.Log.Warn("metrics are no longer served", "error", err)
	}()
	return nil
}
