package strictjson

import (
	"bytes"
	"encoding/binary"
	"errors"
	"unicode/utf16"
	"unicode/utf8"
)

// toUTF8 undoes what editors do when they save. It never guesses a code page:
// the same byte is £ in one and ú in another.
func toUTF8(raw []byte) ([]byte, error) {
	starts := func(mark string) bool { return bytes.HasPrefix(raw, []byte(mark)) }
	// JSON begins with an ASCII character, so a zero beside it shows the encoding without a mark.
	switch {
	case starts("\x00\x00"), len(raw) >= 4 && raw[2] == 0 && raw[3] == 0:
		return nil, errors.New("the text is UTF-32 or binary: save it as UTF-8")
	case starts("\xff\xfe"), len(raw) >= 2 && raw[1] == 0:
		return fromUTF16(raw, binary.LittleEndian)
	case starts("\xfe\xff"), starts("\x00"):
		return fromUTF16(raw, binary.BigEndian)
	}
	text := bytes.TrimLeft(raw, byteOrderMark)
	for i := 0; i < len(text); {
		r, size := utf8.DecodeRune(text[i:])
		if r == utf8.RuneError && size == 1 {
			return nil, errorAt(text, i, "",
				"the text is not UTF-8, and may be in a legacy code page such as Windows-1252: save it as UTF-8")
		}
		i += size
	}
	return text, nil
}

const byteOrderMark = "\ufeff"

func fromUTF16(raw []byte, order binary.ByteOrder) ([]byte, error) {
	text := make([]byte, 0, len(raw)/2)
	for len(raw) >= 2 {
		r, size := rune(order.Uint16(raw)), 2
		if utf16.IsSurrogate(r) {
			if len(raw) < 4 {
				break
			}
			if r, size = utf16.DecodeRune(r, rune(order.Uint16(raw[2:]))), 4; r == utf8.RuneError {
				break
			}
		}
		text, raw = utf8.AppendRune(text, r), raw[size:]
	}
	text = bytes.TrimLeft(text, byteOrderMark)
	if len(raw) > 0 {
		return nil, errorAt(text, len(text), "", "the UTF-16 text has half a character: save it again, as UTF-8")
	}
	return text, nil
}
