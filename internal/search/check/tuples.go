package check

import (
	"reflect"
	"slices"
)

// paged is a list of records, each of so many values. It grows by pages, so it is never
// copied, and has hardly any room to spare.
type paged[T any] struct {
	pages        [][]T
	width, count int
}

const pageBits, pageRecords = 12, 1 << 12

// reset empties the list, and keeps its pages.
func (p *paged[T]) reset(width int) {
	for k := range p.pages {
		p.pages[k] = p.pages[k][:0]
	}
	p.width, p.count = width, 0
}

func (p *paged[T]) push(record ...T) {
	k := p.count >> pageBits
	if k == len(p.pages) { // the first page starts small, since most searches are
		p.pages = append(p.pages, make([]T, 0, min(k, 1)*pageRecords*p.width))
	}
	p.pages[k] = append(p.pages[k], record...)
	p.count++
}

func (p *paged[T]) record(k uint32) []T {
	return p.pages[k>>pageBits][int(k%pageRecords)*p.width:][:p.width]
}

// at is record for a width of one.
func (p *paged[T]) at(k uint32) *T { return &p.pages[k>>pageBits][k%pageRecords] }

func (p *paged[T]) bytes() uint64 {
	if len(p.pages) == 0 {
		return 0
	}
	return bytesOf(p.pages[0]) + uint64(len(p.pages)-1)*bytesOf(p.pages[len(p.pages)-1])
}

func bytesOf[T any](list []T) uint64 { return uint64(cap(list)) * uint64(reflect.TypeFor[T]().Size()) }

// tuples is a set of records, numbered as they are added. The first words of a record
// are its key. Keys are compared whole: a hash only says where to look.
type tuples struct {
	paged[uint32]
	key int
	// table is open addressing. The low bits of an entry are a record's number plus one. The
	// bits that this leaves free are from its hash, and spare most comparisons that would fail.
	table []uint32
}

func (t *tuples) reset(key, width int) {
	t.paged.reset(width)
	if t.key = key; t.table == nil {
		t.table = make([]uint32, 64)
	}
	clear(t.table)
}

func (t *tuples) bytes() uint64 { return t.paged.bytes() + bytesOf(t.table) }

func (t *tuples) hash(record []uint32) (h uint64) {
	for _, word := range record[:t.key] {
		h = (h + uint64(word) + 1) * 0x9e3779b97f4a7c15
		h ^= h >> 32
	}
	return h
}

// find returns the record with a key and its number or, if there is none, nil and its place in the table.
func (t *tuples) find(key []uint32, hash uint64) (record []uint32, number uint32) {
	mask := uint32(len(t.table) - 1)
	for at := uint32(hash) & mask; ; at = (at + 1) & mask {
		entry := t.table[at]
		if entry == 0 {
			return nil, at
		}
		if (entry^uint32(hash>>32))&^mask == 0 {
			if record = t.record(entry&mask - 1); slices.Equal(record[:t.key], key[:t.key]) {
				return record, entry&mask - 1
			}
		}
	}
}

// get returns what follows a key in its record, or nil.
func (t *tuples) get(key []uint32) []uint32 {
	if record, _ := t.find(key, t.hash(key)); record != nil {
		return record[t.key:]
	}
	return nil
}

// add returns the number of the record with this one's key, and stores this one if there is none.
func (t *tuples) add(record []uint32) uint32 { return t.addHashed(record, t.hash(record)) }

func (t *tuples) addHashed(record []uint32, hash uint64) uint32 {
	known, at := t.find(record, hash)
	if known != nil {
		return at
	}
	t.push(record...)
	t.table[at] = t.entry(uint32(t.count-1), hash)
	if 4*t.count > 3*len(t.table) {
		t.grow()
	}
	return uint32(t.count - 1)
}

func (t *tuples) entry(number uint32, hash uint64) uint32 {
	return uint32(hash>>32)&^uint32(len(t.table)-1) | (number + 1)
}

func (t *tuples) grow() {
	t.table = make([]uint32, 2*len(t.table))
	mask := uint32(len(t.table) - 1)
	for k := range uint32(t.count) {
		hash := t.hash(t.record(k))
		at := uint32(hash) & mask
		for t.table[at] != 0 {
			at = (at + 1) & mask
		}
		t.table[at] = t.entry(k, hash)
	}
}
