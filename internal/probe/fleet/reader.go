package fleet

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// clockSlack is how far a probe's clock may be ahead of the broker's. So much more is read than a query asks for.
const clockSlack = 5 * time.Minute

// Reader fetches the messages of the broker.
type Reader struct {
	dialer *dialer
	topic  topic
	query  Query
	// subjects holds those on which a message has come.
	subjects map[string]bool
	// The last message that was read, in the stream that was made at this time.
	last    uint64
	created time.Time
}

// NewReader returns a reader that may pass over what the query leaves out.
func NewReader(b Broker, q Query) (r *Reader, err error) {
	r = &Reader{topic: records, query: q, subjects: map[string]bool{}}
	if q.Summaries {
		r.topic = summaries
	}
	r.dialer, err = b.dialer("uplens fleet")
	return r, err
}

// Read hands over the messages that the broker holds, and has not handed over yet.
func (r *Reader) Read(ctx context.Context, take func(message []byte)) error {
	return r.session(ctx, func(ctx context.Context, js jetstream.JetStream) error {
		stream, err := r.topic.find(ctx, js)
		if err == nil {
			err = cmp.Or(r.consume(ctx, stream, false, take), obstacle(stream.CachedInfo()))
		} else if errors.Is(err, jetstream.ErrStreamNotFound) {
			err = nil
		}
		if err == nil && r.query.Summaries {
			err = r.checkSummarised(ctx, js)
		}
		return err
	})
}

// checkSummarised fails if a probe has published records for the query, and no summary.
func (r *Reader) checkSummarised(ctx context.Context, js jetstream.JetStream) error {
	stream, err := records.find(ctx, js)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		return nil
	} else if err != nil {
		return err
	}
	info, err := stream.Info(ctx, jetstream.WithSubjectFilter(records.prefix+">"))
	if err != nil {
		return err
	}
	var lacking []string
	for _, subject := range slices.Sorted(maps.Keys(info.State.Subjects)) {
		name := strings.TrimPrefix(subject, records.prefix)
		if r.subjects[summaries.prefix+name] || !r.query.hasProbe(name) {
			continue
		}
		last, err := stream.GetLastMsgForSubject(ctx, subject)
		if err != nil {
			return err
		}
		if !last.Time.Before(r.query.Since) {
			lacking = append(lacking, name)
		}
	}
	if len(lacking) > 0 {
		return fmt.Errorf("it has records but no summaries of %s: leave out --summary", strings.Join(lacking, ", "))
	}
	return nil
}

// Follow hands over messages until ctx ends. It waits for a broker that is away, and tells of each change.
// It fails if the broker is away at the end.
func (r *Reader) Follow(ctx context.Context, take func(message []byte), notice func(format string, args ...any)) (away error) {
	for again := true; again; again = pause(ctx) {
		err := r.session(ctx, func(ctx context.Context, js jetstream.JetStream) error {
			stream, err := r.topic.find(ctx, js)
			for ; errors.Is(err, jetstream.ErrStreamNotFound) && pause(ctx); stream, err = r.topic.find(ctx, js) {
				away = nil
			}
			if err != nil {
				return err
			}
			if away != nil {
				away = nil
				notice("broker %v is back", r.dialer.Broker)
			}
			return r.consume(ctx, stream, true, take)
		})
		if ctx.Err() != nil {
			break
		}
		if away == nil || away.Error() != err.Error() {
			notice("%v; trying again", err)
		}
		away = err
	}
	return away
}

func (r *Reader) session(ctx context.Context, use func(context.Context, jetstream.JetStream) error) error {
	if err := r.dialer.session(ctx, use); err != nil {
		return fmt.Errorf("broker %v: %w", r.dialer.Broker, err)
	}
	return nil
}

func (r *Reader) consume(ctx context.Context, stream jetstream.Stream, follow bool, take func([]byte)) error {
	info := stream.CachedInfo()
	if !info.Created.Equal(r.created) || info.State.LastSeq < r.last { // the broker has lost its store, or the end of it
		r.last, r.created = 0, info.Created
	}
	from := jetstream.OrderedConsumerConfig{MaxResetAttempts: 3, FilterSubjects: r.topic.filter(&info.Config)}
	if r.last > 0 {
		from.DeliverPolicy, from.OptStartSeq = jetstream.DeliverByStartSequencePolicy, r.last+1
	} else if !r.query.Since.IsZero() { // a record is stored after its time
		from.DeliverPolicy, from.OptStartTime = jetstream.DeliverByStartTimePolicy, new(r.query.Since.Add(-clockSlack))
	}
	consumer, err := stream.OrderedConsumer(ctx, from)
	if err != nil || !follow && consumer.CachedInfo().NumPending == 0 {
		return err
	}
	messages, err := consumer.Messages(jetstream.PullMaxMessages(64))
	if err != nil {
		return err
	}
	defer messages.Stop()
	for {
		wait, cancel := ctx, func() {}
		if !follow {
			wait, cancel = context.WithTimeout(ctx, 3*patience)
		}
		m, err := messages.Next(jetstream.NextContext(wait))
		if cancel(); err != nil {
			return err
		}
		place, err := m.Metadata()
		if err != nil {
			return err
		}
		r.subjects[m.Subject()] = true
		take(m.Data())
		if r.last = place.Sequence.Stream; !follow && (place.NumPending == 0 || r.last >= info.State.LastSeq) {
			return nil
		}
	}
}
