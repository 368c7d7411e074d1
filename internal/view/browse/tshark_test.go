package browse

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"fmt"
	"maps"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"uplens/internal/analysis/signal/text"
	"uplens/internal/dev/wrap"
	"uplens/internal/input/capture"
	"uplens/internal/input/unwrap"
	"uplens/internal/report"
	"uplens/internal/view/field"
	"uplens/internal/view/inspect"
)

// pdmlNode is a packet, a protocol or a field as tshark -T pdml writes it.
type pdmlNode struct {
	Name  string     `xml:"name,attr"`
	Show  string     `xml:"show,attr"`
	Pos   int        `xml:"pos,attr"`
	Size  int        `xml:"size,attr"`
	Nodes []pdmlNode `xml:",any"`
}

func (n *pdmlNode) collect(byName map[string][]*pdmlNode) {
	byName[n.Name] = append(byName[n.Name], n)
	for i := range n.Nodes {
		n.Nodes[i].collect(byName)
	}
}

func tshark(t *testing.T, file []byte, args ...string) []byte {
	if _, err := exec.LookPath("tshark"); err != nil {
		t.Skip("needs tshark")
	}
	cmd := exec.CommandContext(t.Context(), "tshark", append([]string{"-n", "-r", "-"}, args...)...)
	cmd.Stdin = bytes.NewReader(file)
	out, err := cmd.Output()
	if err != nil {
		t.Fatal(err)
	}
	return out
}

// sharedSignalling is one file with the signalling and the ICMP of all the shared captures, so that tshark starts once.
func sharedSignalling(t *testing.T) []byte {
	paths, _ := filepath.Glob("../../../../shared/captures/*/*.pcap*")
	if len(paths) == 0 {
		t.Skip("needs ../shared")
	}
	var file bytes.Buffer
	w := capture.NewWriter(&file)
	for _, path := range paths {
		source, err := capture.Open(path)
		if err != nil {
			continue // some are damaged on purpose
		}
		r := inspect.NewReader(inspect.NewGuide(new(report.Report), true, noFindings), true)
		for p := new(capture.Packet); source.Next(p) == nil; {
			r.Load(p)
			whole := len(p.Data) == p.Length && len(r.Fragments()) == 0
			if whole && (r.Content == inspect.Signalling || r.Skip == unwrap.ICMP) {
				if err := w.Write(p); err != nil {
					t.Fatal(err)
				}
			}
		}
		source.Close()
	}
	if err := w.Flush(); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func noFindings(dst []report.Occurrence, _ uint64) []report.Occurrence { return dst }

func TestSignallingAgainstTshark(t *testing.T) { holdToTshark(t, sharedSignalling(t), 220) }

// The shared captures have no H.248, and few of the headers and parameters that have fields.
func TestWrittenSignallingAgainstTshark(t *testing.T) {
	const sdp = "v=0\r\nu=http://example.org\r\ne=a@example.org\r\np=+1 202 555 0107\r\nc=IN IP4 192.0.2.1\r\na=ipbcp:1 Request\r\n" +
		"m=audio 4000 RTP/AVP 8 97\r\na=rtpmap:97 AMR/8000\r\na=fmtp:97 mode-set=0,2; octet-align=1\r\n"
	bye := "BYE sip:b@example.org:5062 SIP/2.0\r\ni: 1\r\nCSeq: 2 BYE\r\nReason: Q.850;cause=16;text=\"Normal\"\r\n" +
		"f: \"A, a\" <sip:aa@example.org:5061>;tag=1\r\nt: B <sip:bb@example.org:5062>\r\nm: \"C\" <sip:c@example.org>\r\n" +
		"P-Asserted-Identity: \"D\" <sip:dd@example.org:5063>\r\nP-Preferred-Identity: \"E\" <sip:ee@example.org:5064>\r\n"
	const digest = `Digest realm="a"`
	values := map[string]string{"Authorization": digest, "Proxy-Authorization": digest, "Proxy-Authenticate": digest, "WWW-Authenticate": digest}
	for _, h := range text.SIPHeaders {
		if h.Party == "" && !slices.Contains([]string{"Via", "Call-ID", "CSeq", "Reason", "Content-Length"}, h.Name) {
			bye += h.Name + ": " + cmp.Or(values[h.Name], "1") + "\r\n"
		}
	}
	var file bytes.Buffer
	w := capture.NewWriter(&file)
	for port, message := range map[uint16]string{
		5060: bye + "\r\n",
		2427: "RQNT 1 a@b MGCP 1.0\r\nB: e:A\r\nD: xx\r\nE: 900\r\nF: I\r\nK: 1\r\nN: c@d\r\nO: L/hd\r\nR: L/hu\r\nRM: forced\r\nS: L/rg\r\nX: 1\r\n" +
			"L: e:on, s:off\r\nP: LA=4\r\n",
		2944: "MEGACO/1 [192.0.2.1]:2944 Transaction = 10 { Context = $ { Add = ip/1 { Media { TerminationState { ServiceStates = InService }, " +
			"Stream = 1 { LocalControl { Mode = SendReceive, ReservedValue = ON, ReservedGroup = OFF }, Local {\r\n" + sdp +
			"} } } }, MF=ip/2{M{O{MO=RC}}} } } P=9{C=77{S=ip/3{ER=430{\"Unknown\"}}}}",
	} {
		flow := wrap.Flow{Src: netip.MustParseAddrPort("192.0.2.1:9000"), Dst: netip.AddrPortFrom(netip.MustParseAddr("192.0.2.2"), port)}
		p := capture.Packet{Link: capture.LinkEthernet, Data: wrap.AppendUDP(nil, flow, []byte(message))}
		p.Length = len(p.Data)
		if err := w.Write(&p); err != nil {
			t.Fatal(err)
		}
	}
	if err := w.Flush(); err != nil {
		t.Fatal(err)
	}
	holdToTshark(t, file.Bytes(), 140)
}

// holdToTshark compares the value and the octets of each field of signalling and ICMP, of which there must be so many kinds.
func holdToTshark(t *testing.T, file []byte, kinds int) {
	var theirs pdmlNode
	// The files' TCP flows and SCTP associations repeat each other's numbers.
	pdml := tshark(t, file, "-T", "pdml", "-o", "tcp.analyze_sequence_numbers:false", "-o", "tcp.desegment_tcp_streams:false", "-o", "sctp.tsn_analysis:false",
		"-o", "gsm_abis_rsl.use_ipaccess_rsl:true")
	if err := xml.Unmarshal(pdml, &theirs); err != nil {
		t.Fatal(err)
	}
	compared, faults := map[string]bool{}, map[string]string{}
	visit := func(r *inspect.Reader, _ inspect.Only) error {
		byName := map[string][]*pdmlNode{}
		theirs.Nodes[r.Number-1].collect(byName)
		tree := r.Tree(nil, nil)
		payload := slices.IndexFunc(tree.Nodes, func(n field.Node) bool { return n.PDU > 0 })
		partial := false
		ours := map[*field.Field][]field.Node{}
		for _, n := range tree.Nodes[payload:] {
			partial = partial || n.Field.Name == "signalling.undecoded"
			if p := n.Field.Protocol.Name; !slices.Contains([]string{"signalling", "uplens", "data", "ip", "ipv6", "udp"}, p) && n.Field.Type > field.Group {
				ours[n.Field] = append(ours[n.Field], n)
			}
		}
		for f, nodes := range ours {
			if byName[f.Protocol.Name] == nil && byName[f.Name] == nil {
				continue // on a port where tshark does not look for it
			}
			if byName[f.Name] == nil && tsharkMayMiss(&nodes[0]) {
				continue
			}
			compared[f.Name] = true
			// Of RSL, only the messages that set up media are read.
			if fault := differ(nodes, byName[f.Name], partial || f.Protocol.Name == "gsm_abis_rsl"); fault != "" {
				faults[f.Name] = fmt.Sprintf("frame %d: %s", r.Number, fault)
			}
		}
		return nil
	}
	if err := analysed(t, file).Walk(t.Context(), Walk{Visit: visit}); err != nil {
		t.Fatal(err)
	}
	for _, name := range slices.Sorted(maps.Keys(faults)) {
		t.Errorf("%s, %s", name, faults[name])
	}
	if t.Logf("%d fields compared", len(compared)); len(compared) < kinds {
		t.Errorf("want at least %d", kinds)
	}
}

// tsharkMayMiss knows where tshark 4.0 gives no field: for a user of one letter, a long X- name, an rtpmap
// without a clock rate, and a cause after "Q.850 ;".
func tsharkMayMiss(n *field.Node) bool {
	return strings.HasSuffix(n.Field.Name, ".user") && len(n.Bytes) == 1 ||
		slices.Contains([]string{"mgcp.param.extension", "sdp.mime.type", "sip.reason_cause_q850"}, n.Field.Name)
}

// ownRanges starts the names of the fields whose octets differ on purpose: see docs/filters.md.
var ownRanges = []string{"megaco.", "ranap.RANAP_PDU", "mgcp.param.localconnectionoptions.", "sip.reason_protocols"}

// differ says how the occurrences of one field differ. Of a partly decoded message, tshark may have more.
func differ(ours []field.Node, theirs []*pdmlNode, partial bool) string {
	f := ours[0].Field
	ranged := !slices.ContainsFunc(ownRanges, func(prefix string) bool { return strings.HasPrefix(f.Name, prefix) })
	spell := func(value string, pos, size int) string {
		if value = strings.TrimRight(value, " "); !ranged || strings.HasSuffix(f.Name, ".display.info") {
			return value
		}
		return fmt.Sprintf("%q@%d+%d", value, pos, size)
	}
	var got, want []string
	for _, n := range ours {
		value := string(f.Append(nil, n.Value))
		switch f.Type {
		case field.Bytes:
			value = string(field.AppendOctets(nil, n.Bytes))
		case field.String:
			value = string(n.Bytes)
		}
		// Of bits that straddle octets, tshark counts as many octets as would hold them.
		got = append(got, spell(value, n.Start/8, (n.Len+7)/8))
	}
	for _, n := range theirs {
		if s := spell(n.Show, n.Pos, n.Size); !partial || slices.Contains(got, s) {
			want = append(want, s)
		}
	}
	if slices.Equal(slices.Compact(got), slices.Compact(want)) {
		return ""
	}
	want = want[:0]
	for _, n := range theirs {
		want = append(want, spell(n.Show, n.Pos, n.Size))
	}
	return fmt.Sprintf("got %v, tshark has %v", got, want)
}

func TestFieldsOfOrderAgainstTshark(t *testing.T) {
	const filter = "frame.len > 80"
	names := []string{"frame.number", "udp.stream", "frame.time_delta_displayed"}
	for _, name := range []string{"public/volte-amrwb-gtp-2.pcapng", "stacks/rtpengine-relay-hold.pcap", "stacks/baresip-gsm-transfer.pcap"} {
		file, err := os.ReadFile("../../../../shared/captures/" + name)
		if err != nil {
			t.Skip("needs ../shared")
		}
		// After SIP's SDP, tshark numbers the two directions of a pair of ports apart.
		want := strings.Split(string(tshark(t, file, "--disable-protocol", "sip", "-o", "esp.enable_null_encryption_decode_heuristic:true",
			"-Y", filter, "-T", "fields", "-e", names[0], "-e", names[1], "-e", names[2])), "\n")
		visit := func(r *inspect.Reader, _ inspect.Only) error {
			cells := make([][]string, len(names))
			for _, n := range r.Tree(nil, nil).Nodes {
				if i := slices.Index(names, n.Field.Name); i >= 0 {
					cells[i] = append(cells[i], string(n.Field.Append(nil, n.Value)))
				}
			}
			got := cells[0][0] + "\t" + strings.Join(cells[1], ",") + "\t" + cells[2][0]
			if got != want[0] {
				return fmt.Errorf("got %q, want %q", got, want[0])
			}
			want = want[1:]
			return nil
		}
		if err := analysed(t, file).Walk(t.Context(), Walk{Selection: Selection{Filter: filter}, Visit: visit}); err != nil || len(want) != 1 {
			t.Errorf("%s: %v, with %d lines left", name, err, len(want)-1)
		}
	}
}
