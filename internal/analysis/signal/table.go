package signal

import (
	"time"

	"uplens/internal/input/capture"
)

// table is a map that forgets: by age, and the least recently used first when it is full.
type table[K comparable, V any] struct {
	entries map[K]*entry[K, V]
	// queues holds the entries of each lease, as a ring from the oldest.
	queues  [len(leaseTimes)]entry[K, V]
	credit  int // the entries that searches may still visit
	limit   int
	journal *journal
	dropped func(K, V) // may be nil
}

type entry[K comparable, V any] struct {
	key        K
	value      V
	used       capture.Time
	prev, next *entry[K, V]
}

// lease is how long an entry outlives its last use.
type lease uint8

const (
	brief   lease = iota // transactions and ended dialogs: past the last retransmission
	ringing              // an offer that nothing has answered
	lasting              // calls may go for hours without a message
)

var leaseTimes = [...]time.Duration{brief: 64 * time.Second, ringing: 10 * time.Minute, lasting: 24 * time.Hour}

func newTable[K comparable, V any](j *journal, limit int, dropped func(K, V)) *table[K, V] {
	t := &table[K, V]{entries: map[K]*entry[K, V]{}, limit: limit, journal: j, dropped: dropped}
	j.expiries = append(j.expiries, t.expire)
	for i := range t.queues {
		q := &t.queues[i]
		q.prev, q.next = q, q
	}
	return t
}

// get returns the zero value for a key that is absent.
func (t *table[K, V]) get(key K) (value V) {
	if e := t.entries[key]; e != nil {
		return e.value
	}
	return value
}

// put stores a value and starts its lease anew.
func (t *table[K, V]) put(key K, value V, l lease) {
	e := t.entries[key]
	if e != nil {
		e.unlink()
	} else {
		if len(t.entries) >= t.limit {
			t.shedOldest()
		}
		e = &entry[K, V]{key: key}
		t.entries[key] = e
	}
	t.credit += searchesPerPut
	q := &t.queues[l]
	e.value, e.used, e.prev, e.next = value, t.journal.now, q.prev, q
	q.prev.next, q.prev = e, e
}

// replace is put, but drops the value that had the key.
func (t *table[K, V]) replace(key K, value V, l lease) {
	t.remove(key)
	t.put(key, value, l)
}

// search returns the keys that match, in a fixed order. Each put pays for a few searches, which
// keeps a flood of wildcards linear; one that is not paid for finds nothing, and counts as shed.
func (t *table[K, V]) search(match func(K) bool) (keys []K) {
	if t.credit < len(t.entries) {
		t.journal.counters.Shed++
		return nil
	}
	t.credit -= len(t.entries)
	for i := range t.queues {
		for q, e := &t.queues[i], t.queues[i].next; e != q; e = e.next {
			if match(e.key) {
				keys = append(keys, e.key)
			}
		}
	}
	return keys
}

func (t *table[K, V]) shedOldest() {
	for i := range t.queues {
		if q := &t.queues[i]; q.next != q {
			t.journal.counters.Shed++
			t.remove(q.next.key)
			return
		}
	}
}

func (t *table[K, V]) remove(key K) {
	if e := t.unlist(key); e != nil && t.dropped != nil {
		t.dropped(key, e.value)
	}
}

// unlist removes an entry without a call to dropped.
func (t *table[K, V]) unlist(key K) *entry[K, V] {
	e := t.entries[key]
	if e != nil {
		e.unlink()
		delete(t.entries, key)
	}
	return e
}

func (t *table[K, V]) expire(now capture.Time) {
	for i := range t.queues {
		for q := &t.queues[i]; q.next != q && time.Duration(now-q.next.used) > leaseTimes[i]; {
			t.remove(q.next.key)
		}
	}
}

func (e *entry[K, V]) unlink() { e.prev.next, e.next.prev = e.next, e.prev }
