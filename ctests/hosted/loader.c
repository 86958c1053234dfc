/* A program with no OpenSSL of its own. It runs each plugin, loaded locally, as Python does. */
#include <dlfcn.h>
#include <stdio.h>

int main(int argc, char **argv)
{
    for (int i = 1; i < argc; i++) {
        void *plugin = dlopen(argv[i], RTLD_NOW | RTLD_LOCAL);

        if (plugin == NULL)
            return fprintf(stderr, "%s\n", dlerror()) != 0;
        if (((int (*)(void))dlsym(plugin, "run_checks"))() != 0)
            return 1;
    }
    return 0;
}
