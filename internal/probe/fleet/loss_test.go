package fleet

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"uplens/internal/probe/fleet/natstest"
)

// configured starts a server with JetStream and a configuration.
func configured(t testing.TB, config string) Broker {
	path := filepath.Join(t.TempDir(), "nats.conf")
	must(t, os.WriteFile(path, []byte(config+"\n"), 0o600))
	return Broker{URL: natstest.New(t, natstest.JetStream(t, "--config", path)...).URL}
}

func makeStream(t *testing.T, b Broker, config jetstream.StreamConfig) jetstream.JetStream {
	conn, err := nats.Connect(b.URL)
	must(t, err)
	t.Cleanup(conn.Close)
	js, err := jetstream.New(conn)
	must(t, err)
	_, err = js.CreateStream(t.Context(), config)
	must(t, err)
	return js
}

// outcome publishes the lines at once, and returns the report on the broker and all that was said.
func outcome(t *testing.T, b Broker, dir string, lines ...[]byte) string {
	_, notices := publish(t, PublisherOptions{Broker: b, Spool: dir, SpoolLimit: 1 << 20}, lines...)
	c, err := read(t, b)
	return fmt.Sprintf("%s|%v|%s", summary(c), err, notices)
}

func wantAll(t *testing.T, got string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(got, part) {
			t.Errorf("want %q in: %s", part, got)
		}
	}
}

func TestAFlippedBitInTheSpoolCostsOneRecordAndIsReported(t *testing.T) {
	lines, without := stored(t), Broker{URL: natstest.New(t).URL}
	for i, want := range map[int]string{
		0:              "; records of probe lab never reached the broker: its spool was damaged|",
		2:              whole + "; 1 records of probe lab never reached the broker: its spool was damaged; the first is number 3 of run ",
		len(lines) - 1: "; records of probe lab never reached the broker: its spool was damaged|",
	} {
		dir := t.TempDir()
		publish(t, PublisherOptions{Broker: without, Spool: dir, SpoolLimit: 1 << 20}, bytes.Join(lines, nil))
		path := filepath.Join(dir, "0000000000000001.spool")
		segment, err := os.ReadFile(path)
		must(t, err)
		segment[bytes.Index(segment, lines[i])+20] ^= 4
		must(t, os.WriteFile(path, segment, 0o600))
		wantAll(t, outcome(t, configured(t, "port: -1"), dir), want, "4 streams, 1 calls", "a damaged record in")
	}
}

func TestStreamsThatTheOperatorMade(t *testing.T) {
	all, own := bytes.Join(stored(t), nil), []string{"uplens.records.>"}
	longest := 0
	for _, line := range stored(t) {
		longest = max(longest, len(line))
	}
	for name, c := range map[string]struct {
		config jetstream.StreamConfig
		want   string
	}{
		"another name":          {jetstream.StreamConfig{Subjects: own}, whole + "|<nil>"},
		"a wider subject":       {jetstream.StreamConfig{Subjects: []string{"uplens.>"}}, whole + "|<nil>"},
		"more subjects":         {jetstream.StreamConfig{Subjects: []string{"uplens.records.*", "uplens.other"}}, whole + "|<nil>"},
		"room for each record":  {jetstream.StreamConfig{Subjects: own, MaxMsgSize: int32(longest + 100)}, whole + "|<nil>"},
		"no room for a record":  {jetstream.StreamConfig{Subjects: own, MaxMsgSize: int32(longest - 1)}, "never reached the broker: " + lostToSize},
		"no room for any":       {jetstream.StreamConfig{Subjects: own, MaxMsgSize: 100}, "max_msg_size of 100, which is too small"},
		"full, and keeping all": {jetstream.StreamConfig{Subjects: own, MaxBytes: 2000, Discard: jetstream.DiscardNew}, "VOICE is full"},
	} {
		t.Run(name, func(t *testing.T) {
			b := configured(t, "port: -1")
			c.config.Name = "VOICE"
			must(t, makeStream(t, b, c.config).Conn().Publish("uplens.other", []byte("no record")))
			got := outcome(t, b, t.TempDir(), all)
			wantAll(t, got, c.want)
			if read, _ := read(t, b); read.foreign > 0 {
				t.Error("another subject was read")
			}
		})
	}
}

func TestAnAccountThatDemandsMaxBytes(t *testing.T) {
	for limit, want := range map[string]string{"max_file: 100MB": "newest 64 MiB", "disk_max_stream_bytes: 10MB": "newest 8 MiB"} {
		b := configured(t, "accounts: {A: {jetstream: {max_bytes_required: true, "+limit+"}, users: [{user: a, password: b}]}}\nno_auth_user: a")
		wantAll(t, outcome(t, b, t.TempDir(), stored(t)...), whole+"|<nil>", want)
	}
}

func TestRecordsThatAFullSpoolRefusedAtTheEndOfARunAreReported(t *testing.T) {
	const want = "records of probe lab never reached the broker: its spool was full"
	opts := PublisherOptions{Broker: Broker{URL: natstest.New(t).URL}, Spool: t.TempDir(), SpoolLimit: 1100}
	first, _ := publish(t, opts, stored(t)...)
	publish(t, opts, stored(t)...)
	if last, _ := publish(t, opts, stored(t)...); last.Status().Waiting != first.Status().Waiting {
		t.Errorf("the spool grew from %d to %d octets", first.Status().Waiting, last.Status().Waiting)
	}
	b := configured(t, "port: -1")
	wantAll(t, outcome(t, b, opts.Spool), want)
	c, _ := readSummaries(t, b)
	wantAll(t, summary(c), want)
}
