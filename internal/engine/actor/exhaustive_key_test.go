package actor_test

import (
	"encoding/binary"
	"math"
	"reflect"
	"slices"
	"sync"
)

// unkeyed names the fields that do not tell two states apart. Every other field
// does, including any that is added later.
var unkeyed = []string{
	"clock", "Clock", // see ranks
	"config",                      // the same throughout
	"grid",                        // follows from the coordinator's places
	"reply", "room", "spareOffer", // scratch space
	"state", "sizeCache", "unknownFields", // protobuf's own
}

// keyOf spells out a value in full, so equal keys of one type mean equal values.
func keyOf(v any) string { return string(appendKey(make([]byte, 0, 256), reflect.ValueOf(v))) }

func appendKey(key []byte, v reflect.Value) []byte {
	if v.IsZero() || v.Kind() == reflect.Slice && v.Len() == 0 {
		return append(key, 0)
	}
	key = append(key, 1)
	switch kind := v.Kind(); {
	case kind == reflect.Bool:
	case v.CanInt():
		key = binary.AppendVarint(key, v.Int())
	case v.CanUint():
		key = binary.AppendUvarint(key, v.Uint())
	case kind == reflect.Pointer:
		key = appendFields(key, v.Elem())
	case kind == reflect.Struct:
		key = appendFields(key, v)
	case kind == reflect.Slice && v.Type().Elem().Kind() == reflect.Uint8:
		key = append(binary.AppendUvarint(key, uint64(v.Len())), v.Bytes()...)
	default:
		key = binary.AppendUvarint(key, uint64(v.Len()))
		for i := range v.Len() {
			key = appendKey(key, v.Index(i))
		}
	}
	return key
}

func appendFields(key []byte, v reflect.Value) []byte {
	for _, i := range keyedFields(v.Type()) {
		key = appendKey(key, v.Field(i))
	}
	return key
}

var keyedFieldsByType sync.Map

func keyedFields(t reflect.Type) (fields []int) {
	if known, ok := keyedFieldsByType.Load(t); ok {
		return known.([]int)
	}
	for i := range t.NumField() {
		if !slices.Contains(unkeyed, t.Field(i).Name) {
			fields = append(fields, i)
		}
	}
	keyedFieldsByType.Store(t, fields)
	return fields
}

// id is a value's place in a table.
type id uint16

// table keeps one value for each key.
type table[T any] struct {
	ids    map[string]id
	values []T
}

func (t *table[T]) add(key string, value T) id {
	if known, ok := t.ids[key]; ok {
		return known
	}
	if len(t.values) > math.MaxUint16 {
		panic(errTooLarge)
	}
	if t.ids == nil {
		t.ids = map[string]id{}
	}
	t.ids[key], t.values = id(len(t.values)), append(t.values, value)
	return t.ids[key]
}
