package e2e

import (
	"fmt"
	"net"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"uplens/internal/dev/netnstest"
)

const mgwConfig = `log stderr
 logging color 0
 logging level set-all notice
line vty
 bind 127.0.0.2
ctrl
 bind 127.0.0.2
mgcp
 bind ip 127.0.0.2
 bind port 2427
 rtp bind-ip 127.0.0.2
 rtp port-range 4002 4101
 no rtp ip-probing
 rtp keep-alive once
 number endpoints 8
`

// patience is how long an answer may take on a busy machine.
const patience = time.Minute

var mgcpPort = netip.MustParseAddrPort("127.0.0.2:2427")

func listen(t *testing.T, ns *netnstest.Namespace, at netip.AddrPort) (conn *net.UDPConn) {
	t.Helper()
	var err error
	ns.Do(func() { conn, err = net.ListenUDP("udp4", net.UDPAddrFromAddrPort(at)) })
	must(t, err)
	t.Cleanup(func() { conn.Close() })
	return conn
}

// callAgent controls an osmo-mgw by MGCP.
type callAgent struct {
	t           *testing.T
	conn        *net.UDPConn
	transaction int
	endpoint    string
}

func startMGW(t *testing.T, ns *netnstest.Namespace) *callAgent {
	t.Helper()
	dir := t.TempDir()
	must(t, os.WriteFile(filepath.Join(dir, "osmo-mgw.cfg"), []byte(mgwConfig), 0o600))
	cmd := exec.Command("osmo-mgw", "-c", "osmo-mgw.cfg")
	var log strings.Builder
	cmd.Dir, cmd.Stderr = dir, &log
	t.Cleanup(func() { // after ns has killed it
		if err := cmd.Wait(); t.Failed() {
			t.Logf("osmo-mgw: %v\n%s", err, &log)
		}
	})
	ns.Start(cmd)
	for began := time.Now(); !strings.Contains(ns.Run("ss", "-Hlun"), mgcpPort.String()); time.Sleep(20 * time.Millisecond) {
		if time.Since(began) > patience {
			t.Fatal("osmo-mgw does not listen")
		}
	}
	return &callAgent{t: t, conn: listen(t, ns, netip.MustParseAddrPort("127.0.0.1:2727")), endpoint: "rtpbridge/*@mgw"}
}

// command returns the answer, which must be a success.
func (a *callAgent) command(verb, rest string) string {
	a.t.Helper()
	a.transaction++
	message := fmt.Sprintf("%s %d %s MGCP 1.0\nC: 2a\n%s", verb, a.transaction, a.endpoint, rest)
	_, err := a.conn.WriteToUDPAddrPort([]byte(strings.ReplaceAll(message, "\n", "\r\n")), mgcpPort)
	must(a.t, err)
	must(a.t, a.conn.SetReadDeadline(time.Now().Add(patience)))
	answer := make([]byte, 2048)
	n, err := a.conn.Read(answer)
	if err != nil || answer[0] != '2' {
		a.t.Fatalf("%s\nwas answered with %s (%v)", message, answer[:n], err)
	}
	return string(answer[:n])
}

// connect makes a connection to a far end, and returns its identifier and the gateway's port.
func (a *callAgent) connect(far netip.AddrPort, payloadType uint8, codec, attributes string) (id string, port netip.AddrPort) {
	a.t.Helper()
	name, _, _ := strings.Cut(codec, "/")
	answer := a.command("CRCX", "L: p:20, a:"+name+", nt:IN\nM: recvonly\n")
	after := func(key string) string {
		if m := regexp.MustCompile(`(?m)^` + key + ` (\S+)`).FindStringSubmatch(answer); m != nil {
			return m[1]
		}
		return ""
	}
	if endpoint := after("Z:"); endpoint != "" {
		a.endpoint = endpoint
	}
	port, err := netip.ParseAddrPort(mgcpPort.Addr().String() + ":" + after("m=audio"))
	must(a.t, err)
	a.command("MDCX", fmt.Sprintf(`I: %[1]s
M: sendrecv

v=0
o=- 42 2 IN IP4 %[2]v
s=-
c=IN IP4 %[2]v
t=0 0
m=audio %[3]d RTP/AVP %[4]d
a=rtpmap:%[4]d %[5]s
%[6]sa=ptime:20
`, after("I:"), far.Addr(), far.Port(), payloadType, codec, attributes))
	return after("I:"), port
}
