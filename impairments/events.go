package impairments

import "time"

type eventKind uint32

// The subject of arrive is a flight; that of the others is the sending port.
const (
	arrive eventKind = iota
	senderFree
	backoffEnds
	frameEnds
	ackStarts
	ackEnds
	ackTimesOut

	kindBits = 3
)

type event struct {
	at time.Duration
	// order breaks ties in the order of scheduling. It may wrap.
	order uint32
	what  uint32
}

func (e event) kind() eventKind { return eventKind(e.what & (1<<kindBits - 1)) }
func (e event) subject() int32  { return int32(e.what >> kindBits) }

func (e event) before(other event) bool {
	return e.at < other.at || e.at == other.at && int32(e.order-other.order) < 0
}

// eventQueue is a binary heap. container/heap would allocate for each event.
type eventQueue struct {
	heap  []event
	order uint32
}

func (q *eventQueue) schedule(at time.Duration, kind eventKind, subject int32) {
	q.order++
	q.push(event{at, q.order, uint32(subject)<<kindBits | uint32(kind)})
}

func (q *eventQueue) push(e event) {
	q.heap = append(q.heap, e)
	i := len(q.heap) - 1
	for ; i > 0 && e.before(q.heap[(i-1)/2]); i = (i - 1) / 2 {
		q.heap[i] = q.heap[(i-1)/2]
	}
	q.heap[i] = e
}

func (q *eventQueue) pop() event {
	heap, n := q.heap, len(q.heap)-1
	first, last := heap[0], heap[n]
	i := 0
	for child := 1; child < n; child = 2*i + 1 {
		if child+1 < n && heap[child+1].before(heap[child]) {
			child++
		}
		if !heap[child].before(last) {
			break
		}
		heap[i], i = heap[child], child
	}
	heap[i] = last
	q.heap = heap[:n]
	return first
}
