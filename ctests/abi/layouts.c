/* Prints the layout of every struct that our headers make public. */
#include <stddef.h>

#define FIELD(type, field) \
    printf(#type " (%zu) " #field " at %zu, %zu bytes\n", sizeof(type), offsetof(type, field), sizeof(((type *)0)->field))

int main(void)
{
    FIELD(ASN1_STRING, length), FIELD(ASN1_STRING, type), FIELD(ASN1_STRING, data), FIELD(ASN1_STRING, flags);
    FIELD(ASN1_TYPE, type), FIELD(ASN1_TYPE, value), FIELD(ASN1_TYPE, value.boolean), FIELD(ASN1_TYPE, value.utf8string);
    FIELD(BUF_MEM, length), FIELD(BUF_MEM, data), FIELD(BUF_MEM, max), FIELD(BUF_MEM, flags);
    FIELD(EDIPARTYNAME, nameAssigner), FIELD(EDIPARTYNAME, partyName);
    FIELD(GENERAL_NAME, type), FIELD(GENERAL_NAME, d), FIELD(GENERAL_NAME, d.dNSName), FIELD(GENERAL_NAME, d.otherName);
    FIELD(OTHERNAME, type_id), FIELD(OTHERNAME, value);
    return 0;
}
