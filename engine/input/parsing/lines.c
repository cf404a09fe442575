#include "input/parsing/lines.h"

#define BLOCK_BYTES (64 << 10)
#define LONGEST_LINE (16 << 10)

gboolean sw_lines_open(SwLines *lines, const char *path, GError **error)
{
    SwBytes head;
    sw_lines_clear(lines);
    lines->text = g_string_new(NULL);
    if (!sw_file_open(&lines->file, path, error) ||
        !sw_file_read(&lines->file, 0, BLOCK_BYTES, &head, error))
        return FALSE;
    gsize size = head.size;
    lines->encoding = sw_text_take_encoding(&head);
    lines->offset = size - head.size;
    return TRUE;
}

gboolean sw_lines_next(SwLines *lines, SwBytes *line, GError **error)
{
    GString *text = lines->text;
    if (text->len - lines->used < LONGEST_LINE && lines->offset < lines->file.size) {
        SwBytes block;
        if (!sw_file_read(&lines->file, lines->offset, BLOCK_BYTES, &block, error))
            return FALSE;
        lines->offset += BLOCK_BYTES;
        g_string_erase(text, 0, (gssize)lines->used);
        lines->used = 0;
        sw_text_append_decoded(text, block, lines->encoding);
    }
    SwBytes rest = sw_bytes(text->str + lines->used, text->len - lines->used);
    if (rest.size == 0)
        return FALSE;
    *line = sw_text_take_line(&rest);
    lines->used = text->len - rest.size;
    lines->number++;
    return TRUE;
}

void sw_lines_clear(SwLines *lines)
{
    sw_file_clear(&lines->file);
    if (lines->text)
        g_string_free(lines->text, TRUE);
    *lines = (SwLines){0};
}
