package datasets

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const utf8Mark = "\xef\xbb\xbf"

// headBytes is how much of a file is looked at to tell its format and encoding.
const headBytes = 4096

var errNotText = errors.New("this is neither text nor a data format that riskset knows; export it as CSV")

func encodingNamed(name string) (encoding.Encoding, error) {
	for _, spelling := range []string{name, strings.ReplaceAll(name, "-", ""), strings.ReplaceAll(name, "_", "-")} {
		if e, err := htmlindex.Get(spelling); err == nil {
			return e, nil
		}
		if e, err := ianaindex.IANA.Encoding(spelling); err == nil && e != nil {
			return e, nil
		}
	}
	return nil, fmt.Errorf("--encoding %s is not known; try utf-8, windows-1252, windows-1251, macintosh, shift_jis or gbk", quote(name))
}

// wideEncoding recognises UTF-16 and UTF-32 by a byte-order mark, and UTF-16 also by the zero
// bytes that digits have in it.
func wideEncoding(data []byte) (encoding.Encoding, string) {
	head := data[:min(len(data), headBytes)]
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	starts := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	switch {
	case starts("\xff\xfe\x00\x00") || starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), "UTF-32"
	case starts("\xff\xfe") || starts("\xfe\xff") || zeros[1] > len(head)/5 && zeros[0] <= zeros[1]/20:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "UTF-16"
	case zeros[0] > len(head)/5 && zeros[1] <= zeros[0]/20:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM), "UTF-16"
	}
	return nil, ""
}

// isBinary reports whether a file's start has more zero bytes than a stray one or two.
func isBinary(data []byte) bool {
	head := data[:min(len(data), headBytes)]
	wide, _ := wideEncoding(head)
	return wide == nil && bytes.Count(head, []byte{0}) > 2
}

// isLegacy reports whether text that is not valid UTF-8 is in some code page, and not just a little damaged.
func isLegacy(text []byte) bool {
	balance := 0
	for len(text) > 0 {
		r, size := utf8.DecodeRune(text)
		if size > 1 {
			balance--
		} else if r == utf8.RuneError {
			balance++
		}
		text = text[size:]
	}
	return balance >= 0
}

// legacyEncoding returns the code page for text that is not UTF-8, and notes a guess.
func (in *input) legacyEncoding() (encoding.Encoding, string) {
	if in.encoding != nil {
		return in.encoding, Clean(in.Encoding)
	}
	in.guessedEncoding = true
	return charmap.Windows1252, "Windows-1252"
}

// decodeText returns UTF-8 with LF or CRLF line ends, and the name of any other encoding that it came in.
func (in *input) decodeText(data []byte) (text []byte, name string, err error) {
	if isBinary(data) {
		return nil, "", errNotText
	}
	from, name := wideEncoding(data)
	switch isMarked := bytes.HasPrefix(data, []byte(utf8Mark)); {
	case from != nil || utf8.Valid(data) && (in.encoding == nil || isMarked):
	case !isMarked && (in.encoding != nil || isLegacy(data)):
		from, name = in.legacyEncoding()
	default:
		data, in.guessedEncoding = mendStrayBytes(data), true
	}
	if from != nil {
		if data, err = from.NewDecoder().Bytes(data); err != nil {
			return nil, "", fmt.Errorf("the text is not %s; name its encoding with --encoding", name)
		}
	}
	for bytes.HasPrefix(data, []byte(utf8Mark)) {
		data = data[len(utf8Mark):]
	}
	data = bytes.TrimRight(data, "\x1a\x00") // DOS's end-of-file mark, and padding
	mendLineEnds(data)
	return data, name, nil
}

// mendStrayBytes reads as Windows-1252 the odd bytes that an editor left in UTF-8 text.
func mendStrayBytes(text []byte) []byte {
	out := make([]byte, 0, len(text))
	for len(text) > 0 {
		r, size := utf8.DecodeRune(text)
		if size == 1 {
			r = charmap.Windows1252.DecodeByte(text[0])
		}
		out, text = utf8.AppendRune(out, r), text[size:]
	}
	return out
}

// mendLineEnds turns a carriage return that ends a line by itself into a line feed.
func mendLineEnds(text []byte) {
	for {
		at := bytes.IndexByte(text, '\r')
		if at < 0 {
			return
		}
		rest := bytes.TrimLeft(text[at:], "\r")
		if len(rest) == 0 || rest[0] != '\n' {
			for i := range len(text) - len(rest) - at {
				text[at+i] = '\n'
			}
		}
		text = rest
	}
}
