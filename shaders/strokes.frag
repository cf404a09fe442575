// Round ends and a soft edge. A stroke of no length is a dot.

in vec2 place;
flat in vec2 half_size;
flat in vec3 tint;

out vec4 colour;

void main()
{
    float from_axis = length(vec2(max(abs(place.x) - half_size.x, 0.0), place.y));
    colour = vec4(tint, 1.0) * clamp(half_size.y + 0.5 - from_axis, 0.0, 1.0);
}
