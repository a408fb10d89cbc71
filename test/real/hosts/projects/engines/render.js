import renderer from 'react-test-renderer';

/** These hosts have no DOM to render into. */
export function render(element) {
  const screen = renderer.create(element);
  return () => screen.toJSON();
}
