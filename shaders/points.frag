flat in vec4 record;
out vec4 colour;

void main()
{
    colour = record;
}
