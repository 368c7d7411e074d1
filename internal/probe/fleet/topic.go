package fleet

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// topic is a family of subjects, one for each probe, and the stream that uplens makes for it where there is none.
type topic struct {
	prefix, stream, description string
	// maxBytes is the stream's size in an account that demands one.
	maxBytes int64
}

var (
	records   = topic{"uplens.records.", "UPLENS", "The records of uplens monitors", 1 << 30}
	summaries = topic{"uplens.summaries.", "UPLENS_SUMMARIES", "The findings of uplens monitors, by node and minute", 256 << 20}
)

const (
	retention = 7 * 24 * time.Hour
	// leastMessage has room for the record of a loss, and leastStream for a few full messages.
	leastMessage = 1 << 10
	leastStream  = 4 * maxMessage
)

// The errors of JetStream's API that its library does not name.
const (
	codeAccountFull      jetstream.ErrorCode = 10002
	codeUnavailable      jetstream.ErrorCode = 10008
	codeStorageFull      jetstream.ErrorCode = 10047
	codeMessageTooLarge  jetstream.ErrorCode = 10054
	codeMaxBytesRequired jetstream.ErrorCode = 10113
	codeMaxBytesTooLarge jetstream.ErrorCode = 10122
)

func hasCode(err error, codes ...jetstream.ErrorCode) bool {
	refusal, ok := errors.AsType[*jetstream.APIError](err)
	return ok && slices.Contains(codes, refusal.ErrorCode)
}

// create gives the stream a size only if the account demands it, and halves that until it is granted.
func (t topic) create(ctx context.Context, js jetstream.JetStream, notice func(format string, args ...any)) error {
	config := jetstream.StreamConfig{
		Name: t.stream, Description: t.description, Subjects: []string{t.prefix + ">"},
		Storage: jetstream.FileStorage, Compression: jetstream.S2Compression, MaxAge: retention,
	}
	for {
		_, err := js.CreateStream(ctx, config)
		switch {
		case hasCode(err, codeMaxBytesRequired) && config.MaxBytes == 0:
			config.MaxBytes = t.maxBytes
		case hasCode(err, codeAccountFull, codeStorageFull, codeMaxBytesTooLarge) && config.MaxBytes > leastStream:
			config.MaxBytes /= 2
		case errors.Is(err, jetstream.ErrStreamNameAlreadyInUse):
			return nil
		case err == nil && config.MaxBytes > 0:
			notice("the account demands max_bytes, so the stream %s keeps only its newest %d MiB", t.stream, config.MaxBytes>>20)
			return nil
		default:
			return err
		}
	}
}

// find returns the stream of the usual name, or else the one that takes the subjects.
func (t topic) find(ctx context.Context, js jetstream.JetStream) (jetstream.Stream, error) {
	stream, err := js.Stream(ctx, t.stream)
	if !errors.Is(err, jetstream.ErrStreamNotFound) {
		return stream, err
	}
	var names []string
	list := js.StreamNames(ctx, jetstream.WithStreamListSubject(t.prefix+">"))
	for name := range list.Name() {
		names = append(names, name)
	}
	switch {
	case list.Err() != nil:
		return nil, list.Err()
	case len(names) == 0:
		return nil, err
	case len(names) > 1:
		return nil, fmt.Errorf("the streams %s share %s>: gather them in one named %s", strings.Join(names, ", "), t.prefix, t.stream)
	}
	return js.Stream(ctx, names[0])
}

// filter picks the topic out of a stream that also takes other subjects.
func (t topic) filter(config *jetstream.StreamConfig) []string {
	own := slices.DeleteFunc(slices.Clone(config.Subjects), func(subject string) bool { return !strings.HasPrefix(subject, t.prefix) })
	switch len(own) {
	case len(config.Subjects):
		return nil
	case 1:
		return own
	}
	return []string{t.prefix + ">"}
}

// obstacle returns what in a stream's settings keeps the probes' records out of it.
func obstacle(info *jetstream.StreamInfo) error {
	c, held := &info.Config, &info.State
	full := c.MaxMsgs > 0 && held.Msgs >= uint64(c.MaxMsgs) || c.MaxBytes > 0 && held.Bytes+maxMessage > uint64(c.MaxBytes)
	switch {
	case c.MaxMsgSize > 0 && c.MaxMsgSize < leastMessage:
		return fmt.Errorf("the stream %s has a max_msg_size of %d, which is too small for records", c.Name, c.MaxMsgSize)
	case full && c.Discard == jetstream.DiscardNew:
		return fmt.Errorf("the stream %s is full and discards new messages, so records wait on the probes", c.Name)
	}
	return nil
}
