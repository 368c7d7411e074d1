// Package natstest runs a real nats-server for a test.
package natstest

import (
	"bufio"
	"io"
	"os"
	"os/exec"
	"strings"
	"testing"

	"uplens/internal/dev/netnstest"
)

// Server is a nats-server that lasts as long as the test at most. Its methods fail the test on an error.
type Server struct {
	// URL is where it listens.
	URL string

	t     testing.TB
	ns    *netnstest.Namespace // or nil
	flags []string
	cmd   *exec.Cmd
}

// JetStream returns the flags that give a server a store.
func JetStream(t testing.TB, more ...string) []string {
	return append([]string{"--jetstream", "--store_dir", t.TempDir()}, more...)
}

// New starts a server on a free port of loopback, and on another each time that it is started again.
// It skips the test if there is no nats-server.
func New(t testing.TB, flags ...string) *Server {
	t.Helper()
	return start(t, nil, append([]string{"--addr", "127.0.0.1", "--port", "-1"}, flags...))
}

// NewIn starts a server on port 4222 of every address of a namespace.
func NewIn(t testing.TB, ns *netnstest.Namespace, flags ...string) *Server {
	t.Helper()
	return start(t, ns, flags)
}

func start(t testing.TB, ns *netnstest.Namespace, flags []string) *Server {
	t.Helper()
	if _, err := exec.LookPath("nats-server"); err != nil {
		t.Skip("nats-server is not installed")
	}
	s := &Server{t: t, ns: ns, flags: flags}
	t.Cleanup(s.Kill)
	s.Start()
	return s
}

// Start starts a server that was killed, and returns when it is ready.
func (s *Server) Start() {
	s.t.Helper()
	log, w, err := os.Pipe()
	if err != nil {
		s.t.Fatal(err)
	}
	cmd := exec.Command("nats-server", s.flags...)
	if cmd.Stderr = w; s.ns != nil {
		s.ns.Start(cmd)
	} else if err := cmd.Start(); err != nil {
		s.t.Fatal(err)
	}
	s.cmd = cmd
	w.Close()
	var said []string
	for lines := bufio.NewScanner(log); lines.Scan(); said = append(said, lines.Text()) {
		if _, address, ok := strings.Cut(lines.Text(), "Listening for client connections on "); ok {
			s.URL = "nats://" + address
		}
		if strings.Contains(lines.Text(), "Server is ready") {
			go func() {
				defer log.Close()
				_, _ = io.Copy(io.Discard, log)
			}()
			return
		}
	}
	log.Close()
	s.t.Fatalf("nats-server did not start:\n%s", strings.Join(said, "\n"))
}

// Kill ends the server without warning.
func (s *Server) Kill() {
	if s.cmd != nil {
		_ = s.cmd.Process.Kill()
		_ = s.cmd.Wait() // it was killed
		s.cmd = nil
	}
}
