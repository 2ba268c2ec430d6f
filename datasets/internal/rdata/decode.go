package rdata

import (
	"fmt"
	"math"

	"golang.org/x/text/encoding/charmap"

	"github.com/riskset/riskset/datasets/internal/table"
	"github.com/riskset/riskset/datasets/internal/wire"
)

// Limits on an R file.
const (
	maxDepth   = 2000
	maxObjects = 5_000_000
)

// The type codes of "R Internals", sections 1.1 and 1.8.
const (
	symbolType       = 1
	pairlistType     = 2
	closureType      = 3
	environmentType  = 4
	promiseType      = 5
	callType         = 6
	specialType      = 7
	builtinType      = 8
	charType         = 9
	logicalType      = 10
	integerType      = 13
	realType         = 14
	complexType      = 15
	stringType       = 16
	dotsType         = 17
	listType         = 19
	expressionType   = 20
	bytecodeType     = 21
	pointerType      = 22
	weakRefType      = 23
	rawType          = 24
	s4Type           = 25
	altrepType       = 238
	attrPairlistType = 239
	attrCallType     = 240
	baseEnvType      = 241
	emptyEnvType     = 242
	sharedRefType    = 243
	sharedDefType    = 244
	persistentType   = 247
	packageType      = 248
	namespaceType    = 249
	baseSpaceType    = 250 // from here to nilType, values with no content
	nilType          = 254
	referenceType    = 255

	hasAttributes = 1 << 9
	hasTag        = 1 << 10
	isLatin1      = 1 << 14
)

// An object is an R value, with as much of it kept as a data frame can need. NULL is nil.
type object struct {
	kind    int
	numbers []float64
	// sequence, if its length is above 0, stands for numbers.
	sequence struct{ length, first, step float64 }
	// codes and levels hold strings. A symbol's name is its one level.
	codes  []int32
	levels []string
	// items hold a list or a pairlist, and tags the names in a pairlist.
	items      []*object
	tags       []string
	attributes *object
}

type decoder struct {
	wire.Reader
	references     []*object
	depth, objects int
}

// enter guards against files that nest or multiply objects without end. leave undoes it.
func (d *decoder) enter() bool {
	if d.depth++; d.depth > maxDepth {
		d.Fail(fmt.Errorf("objects are nested deeper than the limit of %d; in R, save the data frame alone with saveRDS", maxDepth))
	}
	if d.objects++; d.objects > maxObjects {
		d.Fail(fmt.Errorf("there are more objects than the limit of %d; in R, save the data frame alone with saveRDS", maxObjects))
	}
	return d.Err == nil
}

func (d *decoder) leave() { d.depth-- }

func (d *decoder) item() *object { return d.itemWith(d.Int32()) }

func (d *decoder) itemWith(flags int) *object {
	defer d.leave()
	o := &object{kind: flags & 0xff}
	if !d.enter() || o.kind == baseEnvType || o.kind == emptyEnvType || o.kind >= baseSpaceType && o.kind <= nilType {
		return nil
	}
	switch o.kind {
	case referenceType:
		index := flags >> 8
		if index == 0 {
			index = d.Int32()
		}
		if !d.Require(index >= 1 && index <= len(d.references)) {
			return nil
		}
		return d.references[index-1]
	case symbolType:
		name, _ := d.chars()
		o.levels, d.references = []string{string(name)}, append(d.references, o)
	case persistentType, packageType, namespaceType:
		d.Int32()
		d.strings(o)
		d.references = append(d.references, nil)
	case environmentType:
		d.Int32() // whether it is locked
		d.references = append(d.references, nil)
		d.skip(4) // its parent, frame, hash table and attributes
	case pairlistType, closureType, promiseType, callType, dotsType:
		d.pairs(o, flags)
	case altrepType:
		return d.alternative()
	default:
		if d.content(o); flags&hasAttributes != 0 {
			o.attributes = d.item()
		}
	}
	return o
}

func (d *decoder) skip(items int) {
	for range d.Count(items, 4) {
		d.item()
	}
}

// pairs reads a linked list in a loop, so that its length does not count as depth.
func (d *decoder) pairs(o *object, flags int) {
	for d.Err == nil {
		if flags&hasAttributes != 0 {
			d.item()
		}
		tag := ""
		if flags&hasTag != 0 {
			tag = d.item().symbol()
		}
		o.tags, o.items = append(o.tags, tag), append(o.items, d.item())
		if flags = d.Int32(); flags&0xff != pairlistType {
			if last := d.itemWith(flags); last != nil {
				o.tags, o.items = append(o.tags, ""), append(o.items, last)
			}
			return
		}
	}
}

func (d *decoder) length(itemSize int) int {
	n := d.Int32()
	if n == -1 {
		n = d.Size(4)<<32 | d.Size(4)
	}
	return d.Count(n, itemSize)
}

func (d *decoder) content(o *object) {
	switch o.kind {
	case logicalType, integerType:
		o.numbers = make([]float64, d.length(4))
		for i := range o.numbers {
			if o.numbers[i] = float64(d.Int32()); o.numbers[i] == math.MinInt32 {
				o.numbers[i] = math.NaN()
			}
		}
	case realType:
		o.numbers = make([]float64, d.length(8))
		for i := range o.numbers {
			o.numbers[i] = d.Float64()
		}
	case stringType:
		d.strings(o)
	case listType, expressionType:
		for n := d.length(4); n > 0 && d.Err == nil; n-- {
			o.items = append(o.items, d.item())
		}
	case complexType:
		d.Bytes(16 * d.length(16))
	case rawType, specialType, builtinType:
		d.Bytes(d.length(1))
	case charType:
		d.Bytes(max(0, d.Int32()))
	case pointerType:
		d.references = append(d.references, nil)
		d.skip(2)
	case weakRefType:
		d.references = append(d.references, nil)
	case bytecodeType:
		d.Int32() // how many calls are shared
		d.bytecode()
	default:
		d.Require(o.kind == s4Type)
	}
}

func (d *decoder) chars() (text []byte, present bool) {
	flags, n := d.Int32(), d.Int32()
	d.Require(flags&0xff == charType)
	if text = d.Bytes(max(n, 0)); flags&isLatin1 != 0 {
		text, _ = charmap.Windows1252.NewDecoder().Bytes(text) // every byte decodes
	}
	return text, n >= 0
}

func (d *decoder) strings(o *object) {
	var dictionary table.Dictionary
	o.codes = make([]int32, d.length(8))
	for i := range o.codes {
		o.codes[i] = -1
		if text, present := d.chars(); present {
			o.codes[i] = dictionary.Code(text)
		}
	}
	o.levels = dictionary.Levels
}

// bytecode passes over a compiled function, which a saved workspace often holds beside its data.
func (d *decoder) bytecode() {
	defer d.leave()
	if !d.enter() {
		return
	}
	d.item()
	for range d.length(4) {
		if kind := d.Int32(); kind == bytecodeType {
			d.bytecode()
		} else {
			d.constant(kind)
		}
	}
}

func (d *decoder) constant(kind int) {
	defer d.leave()
	for d.enter(); d.Err == nil; kind = d.Int32() {
		if kind == sharedDefType {
			d.Int32()
			kind = d.Int32()
		}
		switch kind {
		case sharedRefType:
			d.Int32()
			return
		case attrCallType, attrPairlistType:
			d.skip(2) // attributes and tag
		case callType, pairlistType:
			d.skip(1)
		default:
			d.item()
			return
		}
		d.constant(d.Int32())
	}
}

// alternative reads the compact forms that version 3 gives to sequences, and to wrapped or deferred vectors.
func (d *decoder) alternative() *object {
	class, state, attributes := d.item().first().symbol(), d.item(), d.item()
	o := &object{}
	switch class {
	case "compact_intseq", "compact_realseq":
		if d.Require(state != nil && len(state.numbers) == 3) {
			o.kind, o.sequence.length, o.sequence.first, o.sequence.step = realType, state.numbers[0], state.numbers[1], state.numbers[2]
		}
	case "wrap_integer", "wrap_logical", "wrap_real", "wrap_string", "wrap_list", "deferred_string":
		if inner := state.first(); d.Require(inner != nil) {
			*o = *inner
		}
		if class == "deferred_string" {
			o.kind = stringType // with numbers, which strings formats
		}
	}
	o.attributes = attributes
	return o
}
