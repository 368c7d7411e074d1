package monitor

import (
	"errors"
	"fmt"
	"net"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus/promhttp"

	"uplens/internal/sys/plaintext"
)

// stalledAfter is many times the interval at which a silent interface still wakes the analysis.
const stalledAfter = 30 * time.Second

// health returns why packets or records are being lost, or nil. It is safe on any goroutine.
func (m *Monitor) health() error {
	if up := m.opts.Up; up != nil {
		if !up() {
			return errors.New("the interface is down")
		}
		if still := time.Since(m.pulse.Load().at); still > stalledAfter {
			return fmt.Errorf("the analysis has stood still for %v: is the output being read?", still.Round(time.Second))
		}
	}
	if m.opts.Uplink != nil {
		return m.opts.Uplink.Status().Trouble
	}
	return nil
}

func (m *Monitor) handler() http.Handler {
	mux := http.NewServeMux()
	mux.Handle("GET /metrics", promhttp.HandlerFor(m.metrics.registry, promhttp.HandlerOpts{MaxRequestsInFlight: 8}))
	mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) {
		if err := m.health(); err != nil {
			http.Error(w, plaintext.Line(err.Error()), http.StatusServiceUnavailable)
			return
		}
		fmt.Fprintln(w, "ok")
	})
	return mux
}

// Serve answers /metrics and /healthz on l until stop is called, which closes it.
func (m *Monitor) Serve(l net.Listener) (stop func()) {
	const patience = 30 * time.Second
	server := &http.Server{Handler: m.handler(), ReadTimeout: patience, WriteTimeout: patience, IdleTimeout: 4 * patience, MaxHeaderBytes: 16 << 10}
	go func() {
		if err := server.Serve(l); !errors.Is(err, http.ErrServerClosed) {
			m.opts.Notice("the metrics are no longer served: %v", err)
		}
	}()
	return func() { server.Close() }
}
