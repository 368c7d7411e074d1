package fleet

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/netip"
	"slices"
	"testing"
	"time"

	"uplens/internal/probe/record"
	"uplens/internal/report"
	"uplens/internal/report/config"
	"uplens/internal/report/gate"
)

func linesOf(t testing.TB, records []*record.Record) (lines [][]byte) {
	for _, r := range records {
		line, err := json.Marshal(r)
		must(t, err)
		lines = append(lines, append(line, '\n'))
	}
	return lines
}

func decoded(t testing.TB, line []byte) *record.Record {
	r := new(record.Record)
	must(t, json.Unmarshal(line, r))
	return r
}

// withSummaries puts them among a run's lines, as a monitor does.
func withSummaries(t *testing.T, lines [][]byte) (all [][]byte) {
	var s record.Summariser
	for _, line := range lines {
		all = append(append(all, line), linesOf(t, s.Add(decoded(t, line)))...)
	}
	return all
}

func readSummaries(t testing.TB, b Broker) (*Collector, error) {
	q := Query{Summaries: true}
	r, err := NewReader(b, q)
	must(t, err)
	c := NewCollector(q, gate.New(new(config.Config), nil))
	return c, r.Read(t.Context(), c.Add)
}

func TestSummariesGiveTheCountsOfTheRecords(t *testing.T) {
	b := configured(t, "port: -1")
	wantAll(t, outcome(t, b, t.TempDir(), withSummaries(t, stored(t))...), whole+"|<nil>")
	c, err := readSummaries(t, b)
	must(t, err)
	wantAll(t, summary(c)+"|", "lab: 1306 packets, 0 streams, 0 calls, 0 gateways; gateway.frame-altered x19|")
	later := time.Now().AddDate(10, 0, 0)
	if sum := c.Report(gate.OnError, later, nil).Summary; sum.Streams != 4 || sum.Verdict != gate.Fail || c.Lapses(later) != nil {
		t.Errorf("%+v, %q", sum, c.Lapses(later))
	}
}

func TestABrokerThatRefusesSummariesStillGetsTheRecords(t *testing.T) {
	for name, account := range map[string]string{
		"one stream":    `jetstream: {max_streams: 1}, users: [{user: a, password: b}]`,
		"no permission": `jetstream: {}, users: [{user: a, password: b, permissions: {publish: ["uplens.records.>", "$JS.>"]}}]`,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			b := configured(t, "accounts: {A: {"+account+"}}\nno_auth_user: a")
			wantAll(t, outcome(t, b, t.TempDir(), withSummaries(t, stored(t))...), whole+"|<nil>", "but no summaries")
			_, err := readSummaries(t, b)
			wantAll(t, fmt.Sprint(err), "records but no summaries of lab")
		})
	}
}

// minutes returns the summaries of a probe at which so many nodes break a rule twice in each minute.
func minutes(t testing.TB, count, nodes int) (lines [][]byte) {
	var s record.Summariser
	finding, status := decoded(t, stored(t)[2]), decoded(t, stored(t)[1])
	for range count {
		for i := range 2 * nodes {
			finding.Finding.Sender = netip.AddrPortFrom(netip.AddrFrom4([4]byte{10, 0, 0, byte(i / 2)}), uint16(4000+i))
			s.Add(finding)
		}
		status.Time = status.Time.Add(time.Minute)
		lines = append(lines, linesOf(t, s.Add(status))...)
	}
	return lines
}

func TestALongSummaryComesInParts(t *testing.T) {
	lines := minutes(t, 3, 40)
	found := collect(lines...).Report(gate.OnError, time.Time{}, nil).Results[0].Report.Findings
	if len(lines) != 9 || len(found) != 40 || slices.ContainsFunc(found, func(f *report.Finding) bool { return f.Count != 6 }) {
		t.Errorf("%d lines give %d findings, such as %+v", len(lines), len(found), found[0])
	}
	wantAll(t, summary(collect(slices.Delete(lines, 4, 5)...)), "1 records of probe lab never reached")
}

// BenchmarkSummaries reads a day of one probe that has 50 faults in every minute.
func BenchmarkSummaries(b *testing.B) {
	broker, day := configured(b, "port: -1"), minutes(b, 24*60, 50)
	publish(b, PublisherOptions{Broker: broker, Spool: b.TempDir(), SpoolLimit: 1 << 30}, day...)
	for b.Loop() {
		c, err := readSummaries(b, broker)
		if must(b, err); c.probes["lab"].runs[0].seq != uint64(len(day)) {
			b.Fatal("the day is not whole")
		}
	}
	b.ReportMetric(float64(len(bytes.Join(day, nil))), "octets/day")
}
