// The two files that `windchest plugin install` writes into the bundle's Resources.
#include <stdlib.h>

#include "instance.h"

enum { MOST_FILE_BYTES = 1 << 18 };

// Cuts off the text before the separator, or else all that is left.
char *next_field(char **text, char separator) {
    char *field = *text, *end = strchr(field, separator);
    *text = end ? end + 1 : field + strlen(field);
    if (end) *end = 0;
    return field;
}

// The binary is in Contents/SYSTEM, and these are in Contents/Resources. Gives what follows the
// line with the format's number; `*whole` is to be freed.
static char *read_resource(const char *own_file, const char *name, char **whole) {
    char path[PATH_BYTES + 64];
    size_t end = strlen(own_file);
    for (int slashes = 0; end && slashes < 2;) {
        end--;
        slashes += own_file[end] == '/' || own_file[end] == '\\';
    }
    snprintf(path, sizeof path, "%.*sResources%c%s", (int)end + 1, own_file, own_file[end], name);
    FILE *file = open_to_read(path);
    if (!file) return NULL;
    char *text = *whole = calloc(MOST_FILE_BYTES + 1, 1);
    size_t size = text ? fread(text, 1, MOST_FILE_BYTES, file) : 0, kept = 0;
    fclose(file);
    if (!size) return NULL;
    for (size_t n = 0; n <= size; n++)  // An editor may have added these, or a byte order mark.
        if (text[n] != '\r') text[kept++] = text[n];
    if (!strncmp(text, "\xEF\xBB\xBF", 3)) text += 3;
    return strcmp(next_field(&text, '\n'), "format 1") ? NULL : text;
}

static void read_command(Instance *instance) {
    char *text = read_resource(instance->own_file, "command.txt", &instance->command_text);
    while (text && *text && instance->command_count < MOST_ARGUMENTS - 1) {
        char *argument = next_field(&text, '\n');
        if (*argument) instance->command[instance->command_count++] = argument;
    }
    if (instance->command_count) instance->command[instance->command_count++] = instance->own_file;
}

static void read_table(Instance *instance) {
    char *text = read_resource(instance->own_file, "parameters.txt", &instance->table_text);
    while (text && *text && instance->count < MOST_PARAMETERS) {
        char *line = next_field(&text, '\n');
        Parameter *own = &instance->parameters[instance->count++];
        int32_t *numbers[] = {&own->last, &own->usual, &own->flags, &own->low, &own->stride};
        for (int n = 0; n < 5; n++)
            *numbers[n] = (int32_t)strtol(next_field(&line, '\t'), NULL, 10);
        own->unit = next_field(&line, '\t');
        own->labels = next_field(&line, '\t');
        snprintf(own->title, sizeof own->title, "%s", line);
        if (own->last < 1) own->last = 1;
        if (own->stride < 1) own->stride = 1;
    }
}

// With no command it still loads, and keeps a project's state, and its status says what is wrong.
bool read_bundle(Instance *instance) {
    if (!find_own_file(instance->own_file)) return false;
    read_command(instance);
    read_table(instance);
    return instance->count > STATUS;
}
