package fleet

import (
	"bytes"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"math/big"
	"net"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"uplens/internal/probe/fleet/natstest"
	"uplens/internal/probe/spool"
)

// certificate writes one for loopback that is its own authority, and its key.
func certificate(t *testing.T) (cert, key string) {
	public, private, err := ed25519.GenerateKey(rand.Reader)
	must(t, err)
	template := &x509.Certificate{
		SerialNumber: big.NewInt(1), NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)},
		IsCA: true, BasicConstraintsValid: true,
	}
	write := func(kind string) func([]byte, error) string {
		return func(der []byte, err error) string {
			must(t, err)
			path := filepath.Join(t.TempDir(), "file.pem")
			must(t, os.WriteFile(path, pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der}), 0o600))
			return path
		}
	}
	return write("CERTIFICATE")(x509.CreateCertificate(rand.Reader, template, template, public, private)), write("PRIVATE KEY")(x509.MarshalPKCS8PrivateKey(private))
}

// publish runs a publisher for as long as it takes to send the lines, and returns its last status and its notices.
func publish(t testing.TB, opts PublisherOptions, lines ...[]byte) (p *Publisher, notices string) {
	var mu sync.Mutex
	opts.Probe, opts.Notice = "lab", func(format string, args ...any) {
		mu.Lock()
		defer mu.Unlock()
		notices += fmt.Sprintf(format+"\n", args...)
	}
	p, err := NewPublisher(opts)
	must(t, err)
	for _, line := range lines {
		p.Send(line)
	}
	must(t, p.Close())
	return p, notices
}

func read(t testing.TB, b Broker) (*Collector, error) {
	r, err := NewReader(b, Query{})
	must(t, err)
	c := newCollector()
	return c, r.Read(t.Context(), c.Add)
}

func TestRecordsWaitUntilTheBrokerLetsThemIn(t *testing.T) {
	cert, key := certificate(t)
	server := natstest.New(t, natstest.JetStream(t, "--tlsverify", "--tlscert", cert, "--tlskey", key, "--tlscacert", cert, "--user", "probe", "--pass", "s3cret")...)
	as := func(login string) string { return strings.Replace(server.URL, "://", "://"+login+"@", 1) }
	right, dir, lines := Broker{URL: as("probe:s3cret"), CA: cert, Cert: cert, Key: key}, t.TempDir(), stored(t)
	for cause, wrong := range map[string]Broker{
		"uthorization":      {URL: as("probe:s3cret2"), CA: cert, Cert: cert, Key: key},
		"unknown authority": {URL: right.URL, Cert: cert, Key: key},
	} {
		_, notices := publish(t, PublisherOptions{Broker: wrong, Spool: dir, SpoolLimit: 1 << 20}, lines[:3]...)
		_, err := read(t, wrong)
		for _, text := range []string{notices, fmt.Sprint(err)} {
			if !strings.Contains(text, cause) || strings.Contains(text, "s3cret") {
				t.Errorf("want %q and no password in: %s", cause, text)
			}
		}
		lines = lines[3:]
	}
	publish(t, PublisherOptions{Broker: right, Spool: dir, SpoolLimit: 1 << 20}, lines...)
	c, err := read(t, right)
	if must(t, err); summary(c) != whole {
		t.Error(summary(c))
	}
}

func TestAFullSpoolRefusesAndSaysSo(t *testing.T) {
	server := natstest.New(t) // without JetStream
	p, notices := publish(t, PublisherOptions{Broker: Broker{URL: server.URL}, Spool: t.TempDir(), SpoolLimit: 1100}, stored(t)...)
	status := p.Status()
	if status.Refused != 8 || !errors.Is(status.Trouble, spool.ErrFull) || status.Connected || !strings.Contains(notices, "start nats-server with --jetstream") {
		t.Errorf("%+v\n%s", status, notices)
	}
}

// BenchmarkFleet takes the records of calls with four streams and a finding through a spool and a broker, and reads them.
func BenchmarkFleet(b *testing.B) {
	const calls = 10000
	call := bytes.Join(stored(b)[2:9], nil)
	messages := make([][]byte, calls)
	for i := range messages {
		for j, line := range bytes.SplitAfter(call, []byte("\n")) {
			messages[i] = append(messages[i], bytes.Replace(line, fmt.Appendf(nil, `"seq":%d,`, j+3), fmt.Appendf(nil, `"seq":%d,`, 7*i+j+1), 1)...)
		}
	}
	for b.Loop() {
		broker := Broker{URL: natstest.New(b, natstest.JetStream(b)...).URL}
		began := time.Now()
		if p, notices := publish(b, PublisherOptions{Broker: broker, Spool: b.TempDir(), SpoolLimit: 1 << 30}, messages...); p.Status().Waiting > 0 {
			b.Fatal(notices)
		}
		published := time.Now()
		_, err := read(b, broker)
		must(b, err)
		b.ReportMetric(calls/published.Sub(began).Seconds(), "calls-published/s")
		b.ReportMetric(calls/time.Since(published).Seconds(), "calls-read/s")
		b.ReportMetric(float64(len(call)), "octets/call")
	}
}

func TestASecretThatWouldPassForTheHostIsRefused(t *testing.T) {
	for login, valid := range map[string]bool{"s3cret/x": false, "s3cret?x": false, "s3cret#x": false, "probe:1234/x": false, "s3cret%2Fx": true} {
		_, err := NewReader(Broker{URL: "nats://" + login + "@127.0.0.1:4222"}, Query{})
		if (err == nil) != valid || strings.Contains(fmt.Sprint(err), "s3cret") {
			t.Errorf("%s: %v", login, err)
		}
	}
}
