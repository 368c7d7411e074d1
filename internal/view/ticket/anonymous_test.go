package ticket

import (
	"bytes"
	"encoding/hex"
	"io/fs"
	"net/netip"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"uplens/dissect"
	"uplens/internal/analysis/options"
	"uplens/internal/dev/synth"
	"uplens/internal/dev/wrap"
	"uplens/internal/input/capture"
	"uplens/internal/input/unwrap"
	"uplens/internal/report"
	"uplens/internal/view/browse"
	"uplens/internal/view/inspect"
	"uplens/layers"
)

var (
	dottedQuad = regexp.MustCompile(`\b\d{1,3}\.\d{1,3}\.\d{1,3}\.\d{1,3}\b`)
	inSIP      = regexp.MustCompile(`(?:sips?:|tel:)\+?(\d{7,})|inline:([\w+/]{16,})|(?:nonce|response)="([^"]{8,})"`)
	longNumber = regexp.MustCompile(`\d{7,}`)
)

func eachPacket(pcap []byte, visit func(*capture.Packet)) {
	r := must(capture.NewReader(bytes.NewReader(pcap)))
	for p := new(capture.Packet); r.Next(p) == nil; {
		visit(p)
	}
}

// secretsOf lists the addresses, numbers and keys of a capture, as text, binary and BCD.
func secretsOf(pcap []byte, r *report.Report) (secrets map[string]bool) {
	secrets = map[string]bool{}
	address := func(a netip.Addr, _ bool) {
		if a.IsValid() && !a.IsUnspecified() {
			secrets[a.String()], secrets[string(a.AsSlice())] = true, true
		}
	}
	number := func(digits string) {
		secrets[digits] = true
		for _, part := range []string{digits, digits[1:]} { // an IMSI's first digit shares its octet
			bcd := must(hex.DecodeString(part[:len(part)&^1]))
			for i, b := range bcd {
				bcd[i] = b<<4 | b>>4
			}
			secrets[string(bcd)] = len(bcd) >= 4 && len(bcd)-bytes.Count(bcd, []byte{0}) >= 3 // padding makes the rest
		}
	}
	d := unwrap.Decoder{Trace: &unwrap.Trace{}}
	eachPacket(pcap, func(p *capture.Packet) {
		d.Decode(p, new(unwrap.Datagram))
		for _, h := range d.Trace.Headers {
			switch h.Kind {
			case unwrap.KindEthernet:
				secrets[string(h.Bytes[6:12])] = bytes.Count(h.Bytes[6:12], []byte{0}) < 4
			case unwrap.KindIPv4:
				address(netip.AddrFromSlice(h.Bytes[12:16]))
				address(netip.AddrFromSlice(h.Bytes[16:20]))
			case unwrap.KindIPv6:
				address(netip.AddrFromSlice(h.Bytes[8:24]))
				address(netip.AddrFromSlice(h.Bytes[24:40]))
			}
		}
		if !bytes.Contains(p.Data, []byte("\r\n")) {
			return
		}
		for _, quad := range dottedQuad.FindAll(p.Data, -1) {
			a, _ := netip.ParseAddr(string(quad))
			address(a, true)
		}
		for _, m := range inSIP.FindAllSubmatch(p.Data, -1) {
			if secrets[string(slices.Concat(m[2], m[3]))] = m[1] == nil; m[1] != nil {
				number(string(m[1]))
			}
		}
	})
	for _, c := range r.Calls {
		for _, digits := range longNumber.FindAllString(strings.Join(append([]string{c.From, c.To, c.IMSI}, c.Aliases...), " "), -1) {
			number(digits)
		}
	}
	return secrets
}

// leaksOf searches a ticket. In the noise that stands for speech, and in the times and lengths of
// the file, any four octets come up by chance, so those are looked for in the rest of each packet.
func leaksOf(t *testing.T, files map[string][]byte, secrets map[string]bool) (leaks []string) {
	var packets []byte
	s, _ := open(t, files[captureName])
	err := s.Walk(t.Context(), browse.Walk{Visit: func(r *inspect.Reader, _ inspect.Only) error {
		data := r.Data
		if len(r.PDUs) > 0 {
			data = data[:len(data)-len(r.Datagram.Payload)]
		}
		packets = append(append(packets, data...), '|')
		return nil
	}})
	if err != nil {
		t.Fatal(err)
	}
	for secret, telling := range secrets {
		if !telling {
			continue
		}
		found := bytes.Contains(packets, []byte(secret))
		for name, content := range files {
			if len(secret) <= 4 || !bytes.Contains(content, []byte(secret)) {
				continue
			}
			// In hexadecimal and in the decimals of a time, a run of digits is chance too.
			whole := regexp.MustCompile(`(^|[^\w.])` + regexp.QuoteMeta(strings.ToValidUTF8(secret, "")) + `\b`)
			isText := strings.ToValidUTF8(secret, "") == secret && name != captureName
			found = found || !isText || whole.Match(content)
		}
		if found {
			leaks = append(leaks, secret)
		}
	}
	return leaks
}

// checkAnonymous returns the notes of an anonymised ticket, and its files.
func checkAnonymous(t *testing.T, pcap []byte) (notes string, files map[string][]byte) {
	t.Helper()
	s, r := open(t, pcap)
	if len(r.Streams) == 0 {
		t.Skip("it has no stream")
	}
	files, result := save(t, s, Options{Anonymise: true})
	if leaks := leaksOf(t, files, secretsOf(pcap, r)); len(leaks) > 0 {
		t.Errorf("it still holds %q", leaks)
	}
	if len(files) != 4 {
		t.Errorf("it holds %d files, want no audio", len(files))
	}
	return strings.Join(result.Notes[1:], "\n"), files
}

// checkRefused is for a capture of which no packet can be rewritten.
func checkRefused(t *testing.T, pcap []byte) {
	t.Helper()
	s, _ := open(t, pcap)
	dir := t.TempDir()
	_, err := Save(t.Context(), s, filepath.Join(dir, "ticket.zip"), Options{Anonymise: true})
	if left := must(os.ReadDir(dir)); err == nil || !strings.Contains(err.Error(), "ATM and TDM cannot be anonymised") || len(left) > 0 {
		t.Errorf("got %v, and the files %v", err, left)
	}
}

func namedCall(format dissect.Format) synth.Leg {
	return synth.Leg{Format: format, Signalling: synth.SIP, RTCP: true, From: "+15555550107", To: "+15555550142", IMSI: "001010123456789"}
}

func TestTheSearchFindsWhatAPlainTicketHolds(t *testing.T) {
	pcap := synth.New(namedCall(dissect.PCMA)).Pcap()
	s, r := open(t, pcap)
	files, _ := save(t, s, Options{})
	leaks := leaksOf(t, files, secretsOf(pcap, r))
	for _, want := range []string{"15555550107", "001010123456789", "192.0.2.1", "\xc0\x00\x02\x01"} {
		if !slices.Contains(leaks, want) {
			t.Errorf("%q is not among %q", want, leaks)
		}
	}
}

func TestEveryFormatLosesItsSpeechAndStaysClean(t *testing.T) {
	legs := []synth.Leg{{Format: dissect.AMROA, Signalling: synth.SIP, CRC: true, RobustSorting: true, FramesPerPacket: 3}, {Format: dissect.AMRBE, Mux: layers.MuxSelection(2)}}
	for _, format := range synth.Formats() {
		legs = append(legs, synth.Leg{Format: format, Signalling: synth.MGCP})
	}
	for _, leg := range legs {
		t.Run(leg.Format.String(), func(t *testing.T) {
			pcap := synth.New(leg).Pcap()
			notes, files := checkAnonymous(t, pcap)
			if notes != "" {
				t.Error(notes)
			}
			s, before := open(t, pcap)
			_, after := open(t, files[captureName])
			if before.Streams[0].Frames != after.Streams[0].Frames {
				t.Errorf("the frames were %+v, and are %+v", before.Streams[0].Frames, after.Streams[0].Frames)
			}
			var payload dissect.Payload
			compared := 0
			_ = s.Walk(t.Context(), browse.Walk{Last: 150, Visit: func(r *inspect.Reader, _ inspect.Only) error {
				for _, u := range r.PDUs {
					if u.Decode(&payload); len(payload.Frames) == 0 || payload.Frames[0].Kind == dissect.SID || len(u.Payload) < 10 {
						continue
					}
					if compared++; bytes.Contains(files[captureName], u.Payload[len(u.Payload)-8:]) && leg.FramesPerPacket == 0 {
						t.Errorf("the speech of frame %d is still there", r.Number)
					}
				}
				return nil
			}})
			if compared == 0 && leg.Format != dissect.IuUPTransparent { // it has no frames
				t.Error("no speech was compared")
			}
		})
	}
}

func TestAGatewayStillPairsAndAnAlteredFrameStillDiffers(t *testing.T) {
	for _, formats := range [][2]dissect.Format{
		{dissect.IuUPAMR, dissect.AMRBE}, {dissect.AMRBE, dissect.AMROA}, {dissect.IuUPEFR, dissect.GSMEFR}, {dissect.IuUPFR, dissect.GSMFR}, {dissect.PCMA, dissect.PCMA},
	} {
		t.Run(formats[0].String(), func(t *testing.T) {
			notes, files := checkAnonymous(t, faultyGateway(synth.Leg{Format: formats[0]}, synth.Leg{Format: formats[1]}).Pcap())
			_, r := open(t, files[captureName])
			if notes != "" || len(r.Findings) != 1 || r.Findings[0].Rule != "gateway.frame-altered" || r.Findings[0].Count != 1 {
				t.Errorf("%s\n%s", notes, files[summaryName])
			}
		})
	}
}

func TestKeysAndUnknownTextAreNotCopied(t *testing.T) {
	c := synth.New(namedCall(dissect.PCMA))
	c.EditSDP("a=ptime", "a=x-owner:Zebedee\r\ni=Zebedee\r\na=fmtp:8 who=Zebedee\r\na=crypto:1 AES_CM_128_HMAC_SHA1_80 inline:WmViZWRlZVplYmVkZWVaZWJlZGVlWmViZWRlZSEh\r\na=ptime")
	if !bytes.Contains(c.Pcap(), []byte("Zebedee")) {
		t.Fatal("nothing was planted")
	}
	if _, files := checkAnonymous(t, c.Pcap()); bytes.Contains(files[captureName], []byte("Zebedee")) {
		t.Error("the name is still there")
	}
}

func TestSelectorsFollowTheirHosts(t *testing.T) {
	s, _ := open(t, synth.New(synth.Leg{Format: dissect.AMRBE, PayloadType: 97}).Pcap())
	var with options.Analysis
	if err := with.Add("mode-set", "0@192.0.2.0/24"); err != nil {
		t.Fatal(err)
	}
	s.Reanalyse(with)
	s.Wait(t.Context())
	if _, result := save(t, s, Options{Anonymise: true}); result.Findings == 0 || len(result.Notes) > 1 {
		t.Errorf("got %v, %q", result, result.Notes)
	}
}

func TestALostFindingIsTold(t *testing.T) {
	source := &report.Report{Findings: []*report.Finding{{Rule: "sdp.answer", Count: 1}}}
	tk := ticket{source: source, report: &report.Report{}}
	if tk.noteChanges(); len(tk.notes) != 1 || !strings.HasPrefix(tk.notes[0], "Lost") || !strings.Contains(tk.notes[0], "sdp.answer") {
		t.Errorf("got %q", tk.notes)
	}
}

func TestRealCapturesKeepNoSecretAndAllFindings(t *testing.T) {
	const largest = 512 << 10
	for _, root := range []string{"../../../samples", "../../../../shared/captures"} {
		_ = filepath.WalkDir(root+"/", func(path string, e fs.DirEntry, err error) error {
			if err != nil || !strings.Contains(filepath.Ext(path), "pcap") || must(e.Info()).Size() > largest {
				return err // the shared captures may be absent
			}
			t.Run(e.Name(), func(t *testing.T) {
				pcap := must(os.ReadFile(path))
				if _, err := capture.NewReader(bytes.NewReader(pcap)); err != nil {
					t.Skip(err)
				}
				if strings.HasPrefix(e.Name(), "atm-") || strings.HasPrefix(e.Name(), "tdm-") {
					checkRefused(t, pcap)
					return
				}
				notes, _ := checkAnonymous(t, pcap)
				if e.Name() == "evs-srtp-sdes.pcap" { // without its key, nothing shows that the stream is speech
					notes = strings.Replace(notes, "Lost: the original capture has findings of path.dscp that", "", 1)
				}
				if strings.HasPrefix(e.Name(), "tfo-") { // its frames go with the samples that hide them, and the ticket must say so
					if !strings.Contains(notes, "Lost: ") || !strings.Contains(notes, "tfo.present") || strings.Contains(notes, "Added") {
						t.Error(notes)
					}
				} else if strings.Contains(notes, "findings") {
					t.Error(notes)
				}
			})
			return nil
		})
	}
}

func TestSpeechKeepsItsFramesInAnyNesting(t *testing.T) {
	for _, layer := range []wrap.Layer{wrap.ESP, wrap.Fragments} {
		for _, leg := range []synth.Leg{{Format: dissect.AMRBE}, {Format: dissect.IuUPAMR, Mux: layers.MuxSelection(2)}} {
			t.Run(layer.String()+" "+leg.Format.String(), func(t *testing.T) {
				var nested bytes.Buffer
				w, nesting := capture.NewWriter(&nested), must(wrap.New(0, layer, wrap.Ethernet))
				eachPacket(synth.New(leg).Pcap(), func(p *capture.Packet) {
					for _, frame := range nesting.Wrap(p.Data[wrap.EthernetLen:]) {
						_ = w.Write(&capture.Packet{Time: p.Time, Link: p.Link, Data: frame, Length: len(frame)})
					}
				})
				if err := w.Finish(0); err != nil {
					t.Fatal(err)
				}
				notes, files := checkAnonymous(t, nested.Bytes())
				_, before := open(t, nested.Bytes())
				_, after := open(t, files[captureName])
				if strings.Contains(notes, "findings") || before.Streams[0].Frames != after.Streams[0].Frames {
					t.Errorf("the frames were %+v, and are %+v; %s", before.Streams[0].Frames, after.Streams[0].Frames, notes)
				}
			})
		}
	}
}
