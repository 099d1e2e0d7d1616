package impairments

// fifo is a queue in a ring whose size is a power of two.
type fifo[T any] struct {
	ring         []T
	head, length int
}

func (q *fifo[T]) at(i int) T { return q.ring[(q.head+i)&(len(q.ring)-1)] }

func (q *fifo[T]) push(item T) {
	if q.length == len(q.ring) {
		grown := make([]T, max(2*q.length, 4))
		for i := range q.length {
			grown[i] = q.at(i)
		}
		q.ring, q.head = grown, 0
	}
	q.ring[(q.head+q.length)&(len(q.ring)-1)] = item
	q.length++
}

func (q *fifo[T]) pop() T {
	item := q.ring[q.head]
	q.head = (q.head + 1) & (len(q.ring) - 1)
	q.length--
	return item
}

func (q *fifo[T]) popLast() T {
	q.length--
	return q.at(q.length)
}
