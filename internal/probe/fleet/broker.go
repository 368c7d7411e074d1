// Package fleet carries the records of many monitors through NATS JetStream, and sums them up as one report.
//
// A message is one or more lines of one probe. A publisher has one message in flight, and sends it again
// until the broker confirms it. So the stream holds each run's records in order, some of them more than
// once, and a reader needs to remember only the highest number of each run.
package fleet

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"regexp"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const (
	// patience is how long the broker has for an answer, and retryAfter the pause after a failure.
	patience   = 10 * time.Second
	retryAfter = time.Second
)

var probeName = regexp.MustCompile(`^[\w-]+(\.[\w-]+)*$`)

// CheckProbe refuses a name that could not end a subject.
func CheckProbe(name string) error {
	if len(name) > 128 || !probeName.MatchString(name) {
		return fmt.Errorf("%q is no name for a probe: use up to 128 letters, digits, - and _, with dots between", name)
	}
	return nil
}

// Broker says how to reach NATS. All but the URL are files, and optional.
type Broker struct {
	// URL may list several servers, with commas, and may hold a user and a password, or a token.
	URL           string
	Creds, NKey   string
	CA, Cert, Key string
}

// String names the servers without their secrets.
func (b Broker) String() string {
	servers := strings.Split(b.URL, ",")
	for i, server := range servers {
		servers[i] = strings.TrimSpace(server[strings.LastIndex(server, "@")+1:])
	}
	return strings.Join(servers, ",")
}

// dialer is a Broker whose files have been read.
type dialer struct {
	Broker
	options nats.Options
}

func (b Broker) dialer(client string) (*dialer, error) {
	d := &dialer{b, nats.GetDefaultOptions()}
	for server := range strings.SplitSeq(b.URL, ",") {
		if server = strings.TrimSpace(server); !strings.Contains(server, "://") {
			server = "nats://" + server
		}
		// The library would quote a bad URL with its password, and take a missing host for this one.
		// It would also take the start of a secret for the host, up to a / or ? or #.
		if u, err := url.Parse(server); err != nil || u.Hostname() == "" || u.User == nil && strings.Contains(server, "@") {
			return nil, errors.New("--nats needs a URL such as nats://host:4222; write the signs in a password as %XX")
		}
		d.options.Servers = append(d.options.Servers, server)
	}
	// Whoever uses a connection makes a new one when it fails, and so learns why it cannot.
	all := []nats.Option{nats.Name(client), nats.NoReconnect(), nats.Timeout(patience / 2), nats.ErrorHandler(func(*nats.Conn, *nats.Subscription, error) {})}
	if b.Creds != "" {
		all = append(all, nats.UserCredentials(b.Creds))
	}
	if b.NKey != "" {
		nkey, err := nats.NkeyOptionFromSeed(b.NKey)
		if err != nil {
			return nil, err
		}
		all = append(all, nkey)
	}
	if b.CA != "" {
		all = append(all, nats.RootCAs(b.CA))
	}
	if b.Cert != "" || b.Key != "" {
		all = append(all, nats.ClientCert(b.Cert, b.Key))
	}
	for _, option := range all {
		if err := option(&d.options); err != nil {
			return nil, err
		}
	}
	return d, nil
}

// session calls use with a connection, and with a context that ends when the connection does.
func (d *dialer) session(ctx context.Context, use func(context.Context, jetstream.JetStream) error) error {
	ctx, end := context.WithCancelCause(ctx)
	defer end(nil)
	options := d.options
	options.ClosedCB = func(*nats.Conn) { end(nats.ErrConnectionClosed) }
	conn, err := options.Connect()
	if err != nil {
		return err
	}
	defer conn.Close()
	js, err := jetstream.New(conn, jetstream.WithDefaultTimeout(patience))
	if err == nil {
		err = use(ctx, js)
	}
	switch {
	case err == nil:
	case conn.LastError() != nil: // such as a missing permission, of which a request sees only the silence
		return conn.LastError()
	case ctx.Err() != nil:
		return context.Cause(ctx)
	case errors.Is(err, nats.ErrNoResponders):
		return errors.New("it does not run JetStream: start nats-server with --jetstream")
	}
	return err
}

// pause waits before the next attempt, and reports whether there is to be one.
func pause(ctx context.Context) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(retryAfter):
		return true
	}
}
