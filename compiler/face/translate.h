// The instructions for one face command in one number mode.
#pragma once

#include "compiler/emit.h"
#include "compiler/face/command.h"

// `target` is where a jump goes, or NONE if it has no label. Returns the mode after the command.
uint8_t translate_command(Compiler *compiler, const FaceReader *reader, const Command *command,
                          uint8_t mode, Label target);
